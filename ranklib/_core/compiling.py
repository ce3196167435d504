"""Making the wait for numba's compiler short, and saying what it is for."""

import gc
from contextlib import ExitStack
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core import codegen, compiler, event
from numba.extending import models, register_model

from ranklib._core.progress import notice

# `_Unoptimised` overrides private methods, so other versions compile in the usual, slower way.
_ON_COLAB = numba.version_info.short == (0, 61)
_TRIED = _ON_COLAB or numba.version_info.short == (0, 68)


class _Unoptimised(codegen.JITCodeLibrary):
    """Code that only other kernels call. They link and optimise it, so doing that here is waste."""

    _codegen: Any
    compact = False

    def _optimize_functions(self, module: Any) -> None:
        if _ON_COLAB:  # whose LLVM has other passes, and cannot mark a function as compact
            return super()._optimize_functions(module)
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                if self.compact:
                    function.add_function_attribute("optsize")
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        # numba writes to each function's environment, so that alone must get an address.
        names = [g.name for g in self._final_module.global_variables if "NumbaEnv" in g.name]
        stub = llvm.parse_assembly("".join(f'@"{x}" = common global i8* null\n' for x in names))
        stub.data_layout = self._codegen._data_layout
        self._codegen._engine.add_module(stub)
        self._codegen._engine.finalize_object()
        self._finalized = True


class _CalleeCompiler(compiler.Compiler):
    def __init__(self, typing: Any, target: Any, library: Any, *rest: Any) -> None:
        super().__init__(typing, target, _Unoptimised(target.codegen(), "callee"), *rest)
        # Kernels that make arrays work on small matrices, where vectorising gains nothing.
        self.state.library.compact = self.state.flags.nrt


class _Callee(numba.types.Dispatcher):
    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        # Or it would be compiled again for each constant that it is given.
        plain = tuple(map(numba.types.unliteral, arguments))
        return super().get_call_type(context, plain, keywords)


register_model(_Callee)(models.OpaqueModel)
_CALLEES: list[Any] = []  # numba's types hold them only weakly


def callee(function: Any, options: dict[str, Any]) -> _Callee:
    """A copy that only kernels can call, since unpacking Python's arguments is slow to compile."""
    options = options | {"no_cpython_wrapper": True}
    if _TRIED:
        options["pipeline_class"] = _CalleeCompiler
    _CALLEES.append(numba.njit(**options)(function))
    return _Callee(_CALLEES[-1])


class _Watcher(event.Listener):
    """Around the compiling of each of `WATCHED`, shows a notice and rests the garbage collector."""

    def __init__(self) -> None:
        self.undo = ExitStack()

    def on_start(self, happening: Any) -> None:
        if happening.data["dispatcher"] in WATCHED:
            self.undo.enter_context(notice("Compiling. This happens once, and takes some seconds."))
            if gc.isenabled():
                gc.disable()
                self.undo.callback(gc.enable)

    def on_end(self, happening: Any) -> None:
        if happening.data["dispatcher"] in WATCHED:
            self.undo.close()


WATCHED: set[Any] = set()
event.register("numba:compile", _Watcher())
