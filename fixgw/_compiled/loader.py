"""Has imports find the compiled modules, which are all in one library."""

import sys
from importlib.machinery import ExtensionFileLoader, ModuleSpec
from importlib.util import module_from_spec
from types import ModuleType

from . import library, records


class _Loader(ExtensionFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        records.complete_imported()


class _Finder:
    def __init__(self, path: str, names: set[str]) -> None:
        self._path, self._names = path, names

    def find_spec(self, name: str, *where: object) -> ModuleSpec | None:
        return _spec(name, self._path) if name in self._names else None


def activate() -> bool:
    """False where the plain modules have to do: the library is stale or missing, or it is late."""
    if is_active():
        return True
    if not (library.wanted() and sys.modules.keys().isdisjoint(library.MODULES)):
        return False
    try:
        file_name = library.file_name(library.group())
        path, name = str(library.HERE / file_name), file_name.partition(".")[0]
        sys.modules[name] = shared = module_from_spec(spec := _spec(name, path))
    except (ImportError, OSError):
        return False
    assert spec.loader
    spec.loader.exec_module(shared)
    sys.meta_path.insert(0, _Finder(path, set(library.MODULES)))
    return True


def is_active() -> bool:
    return any(isinstance(finder, _Finder) for finder in sys.meta_path)


def _spec(name: str, path: str) -> ModuleSpec:
    spec = ModuleSpec(name, _Loader(name, path), origin=path)
    spec.has_location = True
    return spec
