"""Builds a kernel and its parts as one program, the way a C compiler builds one file.

Left to itself, numba optimises every part and turns it into machine code, each time together with all the
parts that it calls. For a kernel of many small parts that makes the first run several times as long.
This leans on numba's internals, which is why the project pins numba's minor version.
"""

import operator
from collections.abc import Callable, Iterator
from types import SimpleNamespace
from typing import Any

import numba
from numba.core import ir
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.typed_passes import NopythonRewrites
from numba.core.typing import signature
from numba.core.untyped_passes import InlineClosureLikes
from numba.extending import lower_builtin, type_callable

types: Any = numba.types


def pipeline(library: type, *attributes: str) -> type:
    """A numba pipeline that builds into this kind of library, with these LLVM function attributes."""

    class Pipeline(Compiler):  # type: ignore[misc]
        def define_pipelines(self) -> Any:
            self.state.library = library(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
            self.state.library.attributes = attributes
            self.state.library.enable_object_caching()
            (manager,) = super().define_pipelines()
            # Kernels have neither closures nor expressions on whole arrays.
            passes = [each for each in manager.passes if each[0] is not NopythonRewrites]
            manager.passes = [
                (_Simplify if each is InlineClosureLikes else each, name) for each, name in passes
            ]
            manager.finalize()
            return [manager]

    return Pipeline


@register_pass(mutates_CFG=False, analysis_only=False)
class _Simplify(FunctionPass):  # type: ignore[misc]
    """Puts in the values of structs' constants, so that numba drops the code that they rule out, unread.

    It also replaces `min` and `max`, for which numba would run its whole compiler once for each type.
    """

    _name = "simplify"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        definitions = state.func_ir._definitions

        def definition(variable: Any) -> Any:
            found = definitions[variable.name]
            return found[0] if len(found) == 1 else None

        def known(value: Any) -> Any:
            """An argument's type, or that of one of its fields, or the value of a constant."""
            if isinstance(value, ir.Var):
                return known(definition(value))
            if isinstance(value, ir.Arg):
                return state.args[value.index]
            if isinstance(value, ir.Expr) and value.op == "getattr":
                return getattr(known(value.value), "known_fields", {}).get(value.attr)
            return None

        for block in state.func_ir.blocks.values():
            for statement in block.find_insts(ir.Assign):
                value = statement.value
                if isinstance(constant := known(value), bool) and isinstance(value, ir.Expr):
                    statement.value, others = (
                        ir.Const(constant, value.loc),
                        definitions[statement.target.name],
                    )
                    others[:] = [statement.value if each is value else each for each in others]
                elif isinstance(value, ir.Expr) and value.op == "call" and len(value.args) > 1:
                    called = definition(value.func)
                    if isinstance(called, ir.Global) and called.value in (min, max):
                        called.value = _LEAST if called.value is min else _GREATEST
        return True


def _extreme(beats: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    """As in Python, a later argument wins only if it beats the earlier ones."""

    def extreme(*values: Any) -> Any:
        raise NotImplementedError("only kernels call this")

    def typed(context: Any) -> Any:
        def result(a: Any, b: Any, c: Any = None, d: Any = None, e: Any = None) -> Any:
            return context.unify_types(
                *(types.unliteral(each) for each in (a, b, c, d, e) if each is not None)
            )

        return result

    def generate(context: Any, builder: Any, called: Any, arguments: Any) -> Any:
        kind = called.return_type
        compare = context.get_function(beats, signature(types.boolean, kind, kind))
        best, *others = (
            context.cast(builder, *each, kind) for each in zip(arguments, called.args, strict=True)
        )
        for other in others:
            best = builder.select(compare(builder, (other, best)), other, best)
        return best

    type_callable(extreme)(typed)
    lower_builtin(extreme, types.VarArg(types.Any))(generate)
    return extreme


_LEAST, _GREATEST = _extreme(operator.lt), _extreme(operator.gt)


class Part(JITCodeLibrary):  # type: ignore[misc]
    """Stays LLVM code until a `Program` takes it in. Python cannot call it."""

    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if not function.is_declaration:
                function.linkage = "linkonce_odr"
                function.attributes.discard("noinline")  # numba sets it to debug
                for attribute in self.attributes:
                    pointers = [each for each in function.args if each.type.is_pointer]
                    for target in pointers if attribute == "noalias" else [function]:
                        target.attributes.add(attribute)
        super().add_ir_module(module)

    def add_llvm_module(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                manager, builder = self._codegen._function_pass_manager()
                manager.run(function, builder)
        self.modules = [*getattr(self, "modules", ()), module]

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class Program(JITCodeLibrary):  # type: ignore[misc]
    def finalize(self) -> None:
        # The linker takes in only what is called already, so callers come first.
        libraries = list(_callees_first(self, set()))[-2::-1]
        for library in libraries:
            for module in library.modules if isinstance(library, Part) else ():
                self._final_module.link_in(module, preserve=True)
        self._linking_libraries = [each for each in libraries if not isinstance(each, Part)]
        super().finalize()

    def _optimize_final_module(self) -> None:
        # Only a function that is private to the program may lose the arguments that it does not use.
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr":
                function.linkage = "internal"
                if function.name.startswith("_ZN5numba"):  # `int` and the like
                    function.add_function_attribute("alwaysinline")
        super()._optimize_final_module()


def _callees_first(library: Any, seen: set[Any]) -> Iterator[Any]:
    """numba's own libraries hold what they call."""
    if library not in seen:
        seen.add(library)
        for called in library._linking_libraries if isinstance(library, Part | Program) else ():
            yield from _callees_first(called, seen)
        yield library
