"""Respells a node so that ONNX Runtime's CUDA provider runs it as one kernel.

A row is stored as the cost of one element, but the provider runs many operators as several
kernels. So only what it is known to run as one launch is measured. A call of cuBLAS, cuDNN or
FlashAttention counts as one, however the library divides it. The tests count the launches of every
rule here in the provider itself.
"""

import math
from collections.abc import Callable, Sequence

import onnx
from onnx import TensorProto, helper

from . import CannotRunError, _operands

_MICROSOFT = "com.microsoft"
_HALVES = (TensorProto.FLOAT16, TensorProto.BFLOAT16)
_FLOATS = (*_HALVES, TensorProto.FLOAT, TensorProto.DOUBLE)
# A longer row is shared among blocks, whose counter is cleared by a launch of its own.
_LONGEST_SUMMED_ROW = 2047
# With more, their addresses are uploaded first.
_MOST_PIECES = 32
# Those of eight columns must fit in shared memory.
_MOST_SCALES = 1024

_ALWAYS_ONE = """
    Abs Add And AveragePool BiasGelu BitShift BitwiseAnd BitwiseNot BitwiseOr BitwiseXor Cast
    CastLike Ceil Clip Cos CumSum DepthToSpace DequantizeLinear Div Elu Equal Erf Exp Expand
    FastGelu Floor Gather GatherElements Gelu GlobalAveragePool GlobalMaxPool Greater GreaterOrEqual
    HardSigmoid HardSwish IsInf IsNaN LRN LayerNormalization LeakyRelu Less LessOrEqual Log
    LpNormalization Mul Neg Not Or PRelu Pad Pow QuantizeLinear QuickGelu RMSNormalization
    Reciprocal Relu ReverseSequence RoiAlign RotaryEmbedding Round Selu Shrink Sigmoid Sign
    SimplifiedLayerNormalization Sin SkipLayerNormalization SkipSimplifiedLayerNormalization Slice
    Softplus Softsign SpaceToDepth Sqrt Sub Tanh ThresholdedRelu Tile Transpose Trilu Where Xor
"""


class Node:
    """The one node of a model, which it changes in place."""

    def __init__(self, model: onnx.ModelProto) -> None:
        self.model, self.graph, self.proto = model, model.graph, model.graph.node[0]
        self.type = (self.graph.input or self.graph.output)[0].type.tensor_type.elem_type
        self.operands = [name for name in self.proto.input if name]
        self.opset = next(each for each in model.opset_import if not each.domain)

    def shape(self, position: int) -> list[int]:
        name = self.proto.input[position]
        shapes = {each.name: list(each.dims) for each in self.graph.initializer}
        return (shapes | {each.name: _operands.shape(each) for each in self.graph.input})[name]

    def integer(self, name: str, default: int) -> int:
        return next((each.i for each in self.proto.attribute if each.name == name), default)

    def become(self, operator: str, *inputs: Sequence[int], **attributes: object) -> None:
        """Another operator, on new inputs of those shapes."""
        names = [f"input{position}" for position in range(len(inputs))]
        self.graph.ClearField("input")
        self.graph.ClearField("initializer")
        for name, shape in zip(names, inputs, strict=True):
            self.graph.input.append(helper.make_tensor_value_info(name, self.type, shape))
        self.proto.CopyFrom(helper.make_node(operator, names, self.proto.output[:1]))
        self.proto.attribute.extend(helper.make_attribute(*each) for each in attributes.items())

    def yields(self, shape: Sequence[int]) -> None:
        output = self.graph.output[0]
        output.CopyFrom(helper.make_tensor_value_info(output.name, self.type, shape))


def respell(model: onnx.ModelProto) -> str:
    """Changes the model where needed and says how, or gives "" if it is the same operator."""
    node = Node(model)
    operator = node.proto.op_type
    rule = _RULES.get("Reduce" if operator.startswith("Reduce") else operator)
    change = "" if operator in _ALWAYS_ONE.split() else rule(node) if rule else None
    if change is None:
        raise CannotRunError(
            f"ONNX Runtime is not known to run this {operator} as one kernel, and the sum of "
            "several is not this element"
        )
    _choose_opset(node)
    return change


def _choose_opset(node: Node) -> None:
    """Opsets 14 and 22 brought bf16 to operators, and the provider lacks many of the second."""
    operator = node.proto.op_type
    tensors = [each.type.tensor_type.elem_type for each in (*node.graph.input, *node.graph.output)]
    if node.proto.domain or operator in ("Clip", "Pad", "Slice", "Split"):
        # Attributes of these became inputs on the way.
        return
    if TensorProto.BFLOAT16 in tensors:
        if node.opset.version < 13 and operator.endswith("Softmax"):
            node.become(operator, node.shape(0))
        node.opset.version = max(node.opset.version, 14)
    elif node.opset.version >= 22 and _has_changed_in(22, node):
        node.opset.version = 21


def _has_changed_in(version: int, node: Node) -> bool:
    operator = node.proto.op_type
    return (
        onnx.defs.has(operator, version - 1)
        and onnx.defs.get_schema(operator, node.opset.version).since_version == version
    )


def _without_bias(node: Node) -> str | None:
    """The provider adds a bias in a pass of its own, where the element has it in its epilogue."""
    if len(node.operands) < 3:
        return ""
    if math.prod(node.shape(2)) > _operands.shape(node.graph.output[0])[1]:
        return None
    del node.proto.input[2]
    # Gemm needed one before.
    node.opset.version = max(node.opset.version, 11)
    kept = [each for each in node.graph.input if each.name in node.proto.input]
    node.graph.ClearField("input")
    node.graph.input.extend(kept)
    return "without its bias"


def _product(node: Node) -> str | None:
    """Operands that are broadcast against each other need a table of addresses."""
    left, right = node.shape(0), node.shape(1)
    strided = left[:-2] == right[:-2] or len(right) == 2
    return "" if strided or math.prod(left[:-2] + right[:-2]) == 1 else None


def _is_packed_vector_product(node: Node) -> bool:
    """For any other, a kernel of its own unpacks the weights."""
    k, n, block = (node.integer(name, 1) for name in ("K", "N", "block_size"))
    return (
        math.prod(node.shape(0)) == k
        and node.integer("bits", 4) == 4
        and not any(node.proto.input[4:])
        and k % 8 == n % 8 == 0
        and block <= 128
        and k <= _MOST_SCALES * block
    )


def _batch_normalization(node: Node) -> str | None:
    """In 16 bits, the provider first casts each of the four vectors."""
    if node.integer("training_mode", 0) or len(node.graph.output) > 1:
        return None
    if node.type not in _HALVES:
        return ""
    shape = node.shape(0)
    node.become("Mul", shape, [shape[1]] + [1] * (len(shape) - 2))
    return "as Mul by a vector of channels"


def _swish(node: Node) -> str:
    """QuickGelu is x·sigmoid(ax) too, and has a kernel."""
    node.become("QuickGelu", node.shape(0), alpha=1.0)
    node.proto.domain = _MICROSOFT
    node.model.opset_import.append(helper.make_opsetid(_MICROSOFT, 1))
    return "as QuickGelu"


def _attention(node: Node) -> str | None:
    """The fused kernels want the heads of a token side by side, and would transpose to get them."""
    if node.proto.domain or len(node.operands) > 3 or len(node.graph.output) > 1:
        return None
    heads = [node.integer(name, 1) for name in ("q_num_heads", "kv_num_heads", "kv_num_heads")]
    shapes = [node.shape(position) for position in range(3)]
    transposed = len(shapes[0]) == 4
    if transposed:
        heads = [shape[1] for shape in shapes]
        shapes = [[batch, length, count * size] for batch, count, length, size in shapes]
    size, _, value_size = (shape[2] // count for shape, count in zip(shapes, heads, strict=True))
    causal = node.integer("is_causal", 0)
    # Only FlashAttention shares a key among several heads without copying it.
    flash = (
        node.type in _HALVES
        and size == value_size
        and not (causal and shapes[0][1] != shapes[1][1])
    )
    if size % 8 or value_size % 8 or size > 256 or not (flash or heads[0] == heads[1]):
        return None
    if not transposed:
        return ""
    node.become("Attention", *shapes, q_num_heads=heads[0], kv_num_heads=heads[1], is_causal=causal)
    node.yields([*shapes[0][:2], heads[0] * value_size])
    return "with a token's heads side by side"


def _reduction(node: Node) -> str | None:
    """Only a sum along short rows needs no second pass and no cleared buffer."""
    rows = math.prod(_operands.shape(node.graph.output[0]))
    length = math.prod(node.shape(0)) // max(1, rows)
    if node.type not in _FLOATS or rows < 2 or not 1 < length <= _LONGEST_SUMMED_ROW:
        return None
    node.become("ReduceSum", [rows, length])
    node.proto.input.append("axes")
    node.graph.initializer.append(helper.make_tensor("axes", TensorProto.INT64, [1], [1]))
    node.yields([rows, 1])
    node.opset.version = 14
    return "as ReduceSum along rows"


def _softmax(node: Node) -> str | None:
    """Any other axis is transposed to the end and back."""
    last = len(node.shape(0)) - 1
    return "" if node.integer("axis", -1 if node.opset.version >= 13 else 1) in (-1, last) else None


def _only_if(holds: Callable[[Node], bool]) -> Callable[[Node], str | None]:
    return lambda node: "" if holds(node) else None


# Each gives what it changed, or None if there is no spelling of one launch.
_RULES: dict[str, Callable[[Node], str | None]] = {
    **dict.fromkeys(("Gemm", "Conv", "ConvTranspose"), _without_bias),
    **dict.fromkeys(("MatMul", "FusedMatMul"), _product),
    **dict.fromkeys(("Softmax", "LogSoftmax"), _softmax),
    **dict.fromkeys(("Sum", "Max", "Min"), _only_if(lambda node: len(node.operands) <= 2)),
    "Attention": _attention,
    "BatchNormalization": _batch_normalization,
    "Concat": _only_if(lambda node: len(node.operands) <= _MOST_PIECES),
    "MatMulNBits": _only_if(_is_packed_vector_product),
    "MaxPool": _only_if(lambda node: node.type in _FLOATS),
    "Reduce": _reduction,
    "Split": _only_if(lambda node: len(node.proto.output) <= _MOST_PIECES),
    "Swish": _swish,
}
