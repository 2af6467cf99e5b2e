"""Write machine code with ordinary arithmetic, on several numbers at once.

A `Lanes` value stands for `width` doubles in SIMD registers. Adding two of them computes
nothing; it appends an instruction to a `Routine`. LLVM, the compiler inside numba, then
turns the routines of a `Program` into code for this processor. Each lane sees the same
operations at every width, so results do not depend on the width.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba.core.compiler_lock import global_compiler_lock

DOUBLE, INTEGER = ir.DoubleType(), ir.IntType(64)


class Lanes:
    """One number for each lane."""

    __array_ufunc__ = None  # lets a NumPy scalar on the left defer to the methods below

    def __init__(self, routine: Routine, value: Any) -> None:
        self.routine, self.value = routine, value

    def _apply(self, instruction: str, *operands: Lanes | float) -> Lanes:
        values = [self.routine.lanes(operand).value for operand in operands]
        return Lanes(self.routine, getattr(self.routine.builder, instruction)(*values))

    def __add__(self, other: Lanes | float) -> Lanes:
        return self._apply("fadd", self, other)

    def __sub__(self, other: Lanes | float) -> Lanes:
        return self._apply("fsub", self, other)

    def __mul__(self, other: Lanes | float) -> Lanes:
        return self._apply("fmul", self, other)

    def __truediv__(self, other: Lanes | float) -> Lanes:
        return self._apply("fdiv", self, other)

    def __rtruediv__(self, other: float) -> Lanes:
        return self._apply("fdiv", other, self)

    def __neg__(self) -> Lanes:
        return self._apply("fneg", self)

    def __abs__(self) -> Lanes:
        return self._intrinsic("fabs")

    def sqrt(self) -> Lanes:
        return self._intrinsic("sqrt")

    def floor(self) -> Lanes:
        return self._intrinsic("floor")

    def times_plus(self, factor: Lanes | float, term: Lanes | float) -> Lanes:
        """self * factor + term, as one instruction where the processor has it."""
        return self._intrinsic("fmuladd", factor, term)

    def if_above(self, limit: Lanes | float, then: Lanes | float, other: Lanes | float) -> Lanes:
        """`then` in the lanes where self > limit, `other` in the rest and where either is NaN."""
        routine = self.routine
        above = routine.builder.fcmp_ordered(">", self.value, routine.lanes(limit).value)
        return self._apply("select", Lanes(routine, above), then, other)

    def at_least(self, limit: Lanes | float) -> Lanes:
        return self.routine.lanes(limit).if_above(self, limit, self)

    def at_most(self, limit: Lanes | float) -> Lanes:
        return self.if_above(limit, limit, self)

    def shift_bits(self, places: int) -> Lanes:
        """The doubles whose bit patterns are those of self, moved left."""
        builder, integers = self.routine.builder, ir.VectorType(INTEGER, self.routine.width)
        amount = ir.Constant(integers, [places] * self.routine.width)
        shifted = builder.shl(builder.bitcast(self.value, integers), amount)
        return Lanes(self.routine, builder.bitcast(shifted, self.routine.vector))

    def from_libm(self, name: str, *others: Lanes) -> Lanes:
        """A function of the C library, called lane by lane."""
        builder, result = self.routine.builder, self.value
        function = self.routine.declare(name, DOUBLE, 1 + len(others))
        for lane in map(ir.IntType(32), range(self.routine.width)):
            operands = [builder.extract_element(x.value, lane) for x in (self, *others)]
            result = builder.insert_element(result, builder.call(function, operands), lane)
        return Lanes(self.routine, result)

    def _intrinsic(self, name: str, *others: Lanes | float) -> Lanes:
        routine = self.routine
        operands = [routine.lanes(operand).value for operand in (self, *others)]
        full_name = f"llvm.{name}.v{routine.width}f64"
        function = routine.declare(full_name, routine.vector, len(operands))
        return Lanes(routine, routine.builder.call(function, operands))


class Rows:
    """Memory as a table of doubles with one column for each lane."""

    def __init__(self, routine: Routine, pointer: Any) -> None:
        self.routine, self.pointer = routine, pointer

    def starting_at(self, row: Any) -> Rows:
        offset = INTEGER(row) if isinstance(row, int) else row
        return Rows(self.routine, self.routine.builder.gep(self.pointer, [offset]))

    def __getitem__(self, row: int) -> Lanes:
        pointer = self.starting_at(row).pointer
        return Lanes(self.routine, self.routine.builder.load(pointer, align=8))

    def __setitem__(self, row: int, value: Lanes | float) -> None:
        pointer = self.starting_at(row).pointer
        self.routine.builder.store(self.routine.lanes(value).value, pointer, align=8)


class Routine:
    """A function under construction. Its arguments, `tables`, are all it reads and writes."""

    def __init__(self, module: Any, name: str, width: int, tables: int) -> None:
        self.width, self.vector = width, ir.VectorType(DOUBLE, width)
        signature = ir.FunctionType(ir.VoidType(), [self.vector.as_pointer()] * tables)
        self.function = ir.Function(module, signature, name)
        self.builder = ir.IRBuilder(self.function.append_basic_block())
        self.tables = [Rows(self, argument) for argument in self.function.args]

    def lanes(self, value: Lanes | float) -> Lanes:
        if isinstance(value, Lanes):
            return value
        return Lanes(self, ir.Constant(self.vector, [float(value)] * self.width))

    def declare(self, name: str, kind: Any, operands: int) -> Any:
        module = self.function.module
        known = module.globals.get(name)
        return known or ir.Function(module, ir.FunctionType(kind, [kind] * operands), name)

    def call(self, other: Routine, *tables: Rows) -> None:
        self.builder.call(other.function, [table.pointer for table in tables])

    @contextmanager
    def sliding(self, table: Rows, times: int) -> Iterator[Rows]:
        """Repeat the block `times` times (at least once), with `table` one row further on."""
        builder = self.builder
        entry, body, done = builder.block, *(builder.append_basic_block() for _ in range(2))
        builder.branch(body)
        builder.position_at_end(body)
        index = builder.phi(INTEGER)
        index.add_incoming(INTEGER(0), entry)
        yield table.starting_at(index)
        following = builder.add(index, INTEGER(1))
        index.add_incoming(following, builder.block)
        builder.cbranch(builder.icmp_signed("<", following, INTEGER(times)), body, done)
        builder.position_at_end(done)


class Program:
    """Routines that are compiled together. Their addresses are valid while it lives."""

    def __init__(self, width: int) -> None:
        self.width, self._module = width, ir.Module()
        self._routines: list[Routine] = []

    def routine(self, name: str, tables: int = 1) -> Routine:
        self._routines.append(Routine(self._module, name, self.width, tables))
        return self._routines[-1]

    def compile(self) -> dict[str, int]:
        """The address of each routine."""
        for routine in self._routines:
            routine.builder.ret_void()
        with global_compiler_lock:  # LLVM is not thread-safe, and numba may be using it
            llvm.initialize_native_target()
            llvm.initialize_native_asmprinter()
            machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
                cpu=llvm.get_host_cpu_name(),
                features=llvm.get_host_cpu_features().flatten(),
                opt=2,
                jit=True,
            )
            module = llvm.parse_assembly(str(self._module))
            self._engine = llvm.create_mcjit_compiler(module, machine)
            self._engine.finalize_object()
            names = [routine.function.name for routine in self._routines]
            self._routines.clear()
            del self._module
            return {name: self._engine.get_function_address(name) for name in names}
