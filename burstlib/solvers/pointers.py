"""Let a numba kernel call vector code by its address.

An address is a plain integer, so one cached kernel serves every model.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core.cgutils import unpack_tuple
from numba.extending import intrinsic


@intrinsic
def call(typing_context: Any, address: Any, *tables: Any) -> Any:
    """call(address, table, ...) runs a routine on C-contiguous arrays of doubles."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        arrays = zip(signature.args[1], unpack_tuple(builder, arguments[1]), strict=True)
        data = [context.make_array(kind)(context, builder, value).data for kind, value in arrays]
        kind = ir.FunctionType(ir.VoidType(), [pointer.type for pointer in data])
        builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), data)
        return context.get_dummy_value()

    return types.void(address, types.StarArgTuple.from_types(tables)), generate
