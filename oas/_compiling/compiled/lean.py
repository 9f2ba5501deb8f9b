"""A short way through numba's compiler, for code without Python objects or allocation.

numba optimises each function and makes machine code of it, even if it is only ever inlined. Here a
piece stays LLVM code until the function at an address takes it in, and so is optimised once. That
and fewer passes shorten a first use. It rests on numba's private names, so `jit` takes the usual
way if this module cannot be imported.
"""

import functools
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import binding, ir
from numba import types
from numba.core import compiler, typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_machinery import PassManager
from numba.core.registry import cpu_target
from numba.extending import lower_builtin, type_callable

_OLDEST_NUMBA = (0, 66)
if numba.version_info.short < _OLDEST_NUMBA:
    raise ImportError("an older numba has these names, but they work in another way")

# numba publishes no types for its compiler.
Context = Any
Result = Any
Signature = Any
State = Any
_PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    untyped_passes.GenericRewrites,
    untyped_passes.ReconstructSSA,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
    typed_passes.IRLegalization,
    typed_passes.NativeLowering,
    typed_passes.NoPythonBackend,
)
_WRAPPER_PREFIX = "cfunc."
_optimiser = cpu_target.target_context.codegen()._module_pass_manager


class _PieceCode(JITCodeLibrary):
    """Code that is only ever linked into other code, which then takes in its callees too."""

    def _optimize_functions(self, module: binding.ModuleRef) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True


def _allow_inlining(wrapper: ir.Function) -> None:
    for instruction in wrapper.entry_basic_block.instructions:
        if isinstance(instruction, ir.CallInstr):
            instruction.attributes.discard("noinline")


class _WholeCode(JITCodeLibrary):
    """A function, with all that it calls."""

    _final_module: binding.ModuleRef
    _optimize_functions = _PieceCode._optimize_functions

    def __init__(self, codegen: object, name: str) -> None:
        super().__init__(codegen, name)
        self._own_names: set[str] = set()

    def add_ir_module(self, module: ir.Module) -> None:
        self._own_names.update(each.name for each in module.functions if not each.is_declaration)
        super().add_ir_module(module)

    def _is_called_from_outside(self, name: str) -> bool:
        return name in self._own_names

    def _hide_the_callees(self) -> None:
        """So each is inlined if it has one caller, and no machine code is made of it.

        LLVM may change how a hidden function is called. An "internal" one would keep its name in
        the machine code, and the linker would then hand it to later code that expects the original.
        """
        for function in self._final_module.functions:
            if not function.is_declaration and not self._is_called_from_outside(function.name):
                function.linkage = "private"

    def _optimize_final_module(self) -> None:
        self._hide_the_callees()
        super()._optimize_final_module()


class _KernelCode(_WholeCode):
    def _optimize_final_module(self) -> None:
        """Once. numba does it twice, to drop reference counts in between. There are none here."""
        self._hide_the_callees()
        manager, builder = _optimiser()
        manager.run(self._final_module, builder)


class _CodeAtAnAddress(_KernelCode):
    """numba puts a C wrapper in front of such a function, and keeps the two apart.

    That would cost each evaluation a second call, so here they become one.
    """

    def add_ir_module(self, module: ir.Module) -> None:
        for function in module.functions:
            if function.name.startswith(_WRAPPER_PREFIX):
                _allow_inlining(function)
        super().add_ir_module(module)

    def _is_called_from_outside(self, name: str) -> bool:
        return name.startswith(_WRAPPER_PREFIX)


def _give_code(state: State, kind: type[_WholeCode]) -> None:
    if state.library is None:
        state.library = kind(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()


class AllocatingCompiler(compiler.Compiler):
    """With all of numba's passes, for code that makes arrays."""

    def define_pipelines(self) -> list[PassManager]:
        _give_code(self.state, _WholeCode)
        return super().define_pipelines()


class Compiler(compiler.CompilerBase):
    def define_pipelines(self) -> list[PassManager]:
        state = self.state
        _give_code(state, _KernelCode if state.flags.no_cfunc_wrapper else _CodeAtAnAddress)
        passes = PassManager("lean")
        for each in _PASSES:
            passes.add_pass(each)
        passes.finalize()
        return [passes]


def _compiled(
    function: Callable[..., object], arguments: tuple[object, ...], inlines: bool
) -> Result:
    flags: Any = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt = False
    flags.error_model = "numpy"
    flags.forceinline = inlines
    target = cpu_target.target_context
    code = _PieceCode(target.codegen(), function.__qualname__)
    result = compiler.compile_extra(
        cpu_target.typing_context, target, function, arguments, None, flags, {}, code, Compiler
    )
    if not inlines:
        code.get_function(result.fndesc.llvm_func_name).add_function_attribute("noinline")
    return result


def _with_callees(code: _PieceCode) -> list[JITCodeLibrary]:
    """A piece lists all that it needs, also what its callees need."""
    return list(dict.fromkeys([code, *code._linking_libraries]))


def register_piece(function: Callable[..., object], inlines: bool) -> None:
    """Let compiled code call this plain function."""
    result_for = functools.cache(lambda arguments: _compiled(function, arguments, inlines))

    @functools.wraps(function)
    def signature_for(*arguments: object) -> Signature:
        return result_for(tuple(map(types.unliteral, arguments))).signature

    def call(
        context: Context, builder: ir.IRBuilder, signature: Signature, values: list[ir.Value]
    ) -> ir.Value:
        result = result_for(signature.args)
        context.add_linking_libs(_with_callees(result.library))
        return context.call_internal(builder, result.fndesc, signature, values)

    type_callable(function)(lambda context: signature_for)
    lower_builtin(function, types.VarArg(types.Any))(call)
