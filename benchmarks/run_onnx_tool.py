"""Profiles a model with onnx-tool: run_onnx_tool.py MODEL [DIMENSION=SIZE ...]

Its own command line cannot open a model whose external weights are absent, and binds no dimension
by name. This does those two things and then makes the same call.
"""

import sys

import numpy as np
import onnx
import onnx_tool


def main() -> None:
    model = onnx.load(sys.argv[1], load_external_data=False)
    sizes = {name: int(size) for name, size in (each.rsplit("=", 1) for each in sys.argv[2:])}
    absent = [each for each in model.graph.initializer if each.external_data]
    for weight in absent:
        model.graph.initializer.remove(weight)
        model.graph.input.append(
            onnx.helper.make_tensor_value_info(weight.name, weight.data_type, weight.dims)
        )
    known = {each.name for each in model.graph.initializer} | {each.name for each in absent}
    inputs = {}
    for given in model.graph.input:
        if given.name not in known:
            tensor = given.type.tensor_type
            shape = [
                axis.dim_value
                if axis.dim_value > 0
                else sizes.get(f"{given.name}[{index}]", sizes.get(axis.dim_param, 1))
                for index, axis in enumerate(tensor.shape.dim)
            ]
            inputs[given.name] = np.zeros(
                shape, onnx.helper.tensor_dtype_to_np_dtype(tensor.elem_type)
            )
    onnx_tool.model_profile(model, inputs)


if __name__ == "__main__":
    main()
