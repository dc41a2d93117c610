"""Builds a kernel and its parts as one program, the way a C compiler builds one file.

Left to itself, numba optimises every part and turns it into machine code, each time together with all the
parts that it calls. For a kernel of many small parts that makes the first run several times as long.
This leans on numba's internals, which is why the project pins numba's minor version.
"""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


def pipeline(library: type, *attributes: str) -> type:
    """A numba pipeline that builds into this kind of library, with these LLVM function attributes."""

    class Pipeline(Compiler):  # type: ignore[misc]
        def define_pipelines(self) -> Any:
            self.state.library = library(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
            self.state.library.attributes = attributes
            self.state.library.enable_object_caching()
            return super().define_pipelines()

    return Pipeline


class Part(JITCodeLibrary):  # type: ignore[misc]
    """Stays LLVM code until a `Program` takes it in. Python cannot call it."""

    codegen = SimpleNamespace(set_env=lambda name, environment: None)

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if not function.is_declaration:
                function.attributes.discard("noinline")  # numba sets it to debug
                for attribute in self.attributes:
                    pointers = [each for each in function.args if each.type.is_pointer]
                    for target in pointers if attribute == "noalias" else [function]:
                        target.attributes.add(attribute)
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class Program(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        # Only a function that is private to the program may lose the arguments that it does not use.
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr":
                function.linkage = "internal"
                if function.name.startswith("_ZN5numba"):  # `min`, `max` and the like
                    function.add_function_attribute("alwaysinline")
        super()._optimize_final_module()
