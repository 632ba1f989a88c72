"""Small PyTorch modules that hold every pattern that `fuse` rewrites."""

import torch
from torch import nn
from torch.nn import functional

WIDTH, HEADS, KEY_HEADS, SIZE = 32, 4, 2, 8


class RmsNorm(nn.Module):
    def __init__(self):
        super().__init__()
        self.weight = nn.Parameter(torch.randn(WIDTH))

    def forward(self, x):
        wide = x.float()
        scaled = wide * torch.rsqrt(wide.pow(2).mean(-1, keepdim=True) + 1e-2)
        return self.weight * scaled.to(x.dtype)


class LayerNorm(nn.Module):
    def __init__(self):
        super().__init__()
        self.weight = nn.Parameter(torch.randn(WIDTH))
        self.bias = nn.Parameter(torch.randn(WIDTH))

    def forward(self, x):
        centred = x - x.mean(-1, keepdim=True)
        variance = centred.pow(2).mean(-1, keepdim=True)
        return centred / torch.sqrt(variance + 1e-2) * self.weight + self.bias


def heads(x, count):
    return x.view(x.shape[0], x.shape[1], count, SIZE).transpose(1, 2)


def rotated(x, cos, sin):
    return x * cos + torch.cat((-x[..., SIZE // 2 :], x[..., : SIZE // 2]), -1) * sin


def repeated(x):
    batch, _, length, _ = x.shape
    spread = x[:, :, None].expand(batch, KEY_HEADS, HEADS // KEY_HEADS, length, SIZE)
    return spread.reshape(batch, HEADS, length, SIZE)


class Transformer(nn.Module):
    """A Llama-like block with `scaled_dot_product_attention`, then a BERT-like one with padding."""

    def __init__(self):
        super().__init__()
        self.rms, self.norm = RmsNorm(), LayerNorm()
        counts = HEADS, KEY_HEADS, KEY_HEADS
        self.grouped = nn.ModuleList(nn.Linear(WIDTH, n * SIZE, bias=False) for n in counts)
        self.biased = nn.ModuleList(nn.Linear(WIDTH, WIDTH) for _ in range(3))
        self.feed = nn.ModuleList(nn.Linear(WIDTH, WIDTH) for _ in range(3))
        self.register_buffer("rates", torch.rand(SIZE // 2))

    def forward(self, x, keep):
        angles = torch.arange(x.shape[1])[:, None].float() * self.rates
        angles = torch.cat((angles, angles), -1)[None, None]
        cos, sin = angles.cos(), angles.sin()
        normed = self.rms(x)
        q, k, v = (heads(part(normed), part.out_features // SIZE) for part in self.grouped)
        q, k = rotated(q, cos, sin), rotated(k, cos, sin)
        mixed = functional.scaled_dot_product_attention(q, repeated(k), repeated(v), is_causal=True)
        x = x + functional.silu(self.feed[0](mixed.transpose(1, 2).flatten(2)))

        normed = self.norm(x)
        q, k, v = (heads(part(normed), HEADS) for part in self.biased)
        padding = (1 - keep[:, None, None]) * torch.finfo(torch.float32).min
        weights = (q @ k.transpose(2, 3) / 3 + padding).softmax(-1)
        x = x + functional.gelu(self.feed[1]((weights @ v).transpose(1, 2).flatten(2)))
        return functional.gelu(self.feed[2](x), approximate="tanh")


class Convolutions(nn.Module):
    """Plain, grouped and transposed convolutions, each before a BatchNorm with real statistics."""

    def __init__(self):
        super().__init__()
        self.convolutions = nn.ModuleList(
            [
                nn.Conv2d(3, 8, 3, padding=1, bias=False),
                nn.Conv2d(8, 8, 3, padding=1, groups=4),
                nn.ConvTranspose2d(8, 6, 2, stride=2),
            ]
        )
        self.norms = nn.ModuleList(nn.BatchNorm2d(n, eps=1e-2) for n in (8, 8, 6))
        for norm in self.norms:
            for values in norm.weight, norm.bias, norm.running_mean, norm.running_var:
                nn.init.uniform_(values, 0.5, 2)

    def forward(self, x):
        first = self.norms[0](self.convolutions[0](x)).relu()
        second = (first + self.norms[1](self.convolutions[1](first))).relu()
        return self.norms[2](self.convolutions[2](second))


def export(module, inputs, axes, path, dynamo):
    """Writes the module with nothing folded, as far as the exporter allows."""
    names = list(inputs)
    examples = tuple(torch.from_numpy(value) for value in inputs.values())
    if dynamo:
        options = {"dynamic_shapes": axes, "optimize": isinstance(module, Transformer)}
        options |= {"external_data": False, "verbose": False}
    else:
        options = {"dynamic_axes": axes, "opset_version": 14, "do_constant_folding": False}
    torch.onnx.export(module.eval(), examples, path, input_names=names, dynamo=dynamo, **options)
