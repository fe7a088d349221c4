"""Giving classes and functions the old spellings of their members and keyword arguments.

An extension may call a method by its old name, or override it under that name. So each class of a family gets both
spellings of whatever it defines, and the engine, which calls the new one, still reaches the override.
"""

import functools
import importlib
import inspect
from collections.abc import Callable
from types import ModuleType
from typing import Any

from conformance.aliases.renamed import MEMBERS, PARAMETERS

_Renames = dict[str, str]
"""From the old spelling to the new."""


def keep_members(module: ModuleType, short_name: str) -> None:
    """Apply every entry of the tables that is about this module."""
    prefix = f"{short_name}:"
    for holder, renames in PARAMETERS.items():
        if holder.startswith(prefix):
            _keep_parameters(module, holder.removeprefix(prefix), renames)
    for holder, renames in MEMBERS.items():
        if holder.startswith(prefix):
            for old, new in renames.items():
                _keep_member(getattr(module, holder.removeprefix(prefix)), old, new)


def _keep_parameters(module: ModuleType, qualified_name: str, renames: _Renames) -> None:
    class_name, _, name = qualified_name.rpartition(".")
    if not class_name:
        setattr(module, name, _taking_either_keyword(getattr(module, name), renames))
        return

    def accept_both(family_member: type) -> None:
        method = vars(family_member).get(name)
        if isinstance(method, classmethod | staticmethod):
            setattr(family_member, name, type(method)(_taking_either_keyword(method.__func__, renames)))
        elif method is not None:
            setattr(family_member, name, _taking_either_keyword(method, renames))

    _apply_to_family(getattr(module, class_name), accept_both)


def _taking_either_keyword(function: Callable[..., Any], renames: _Renames) -> Callable[..., Any]:
    parameters = inspect.signature(function).parameters
    spellings = {}
    for old, new in renames.items():
        if old in parameters:
            spellings[new] = old
        else:
            spellings[old] = new

    @functools.wraps(function)
    def respelt(*arguments: Any, **keywords: Any) -> Any:
        return function(*arguments, **{spellings.get(name, name): value for name, value in keywords.items()})

    return respelt


def _keep_member(base: type, old: str, new: str) -> None:
    if ":" in new:
        setattr(base, old, _Retired(new))
    elif inspect.isfunction(vars(base).get(new)):
        _apply_to_family(base, functools.partial(_mirror_method, old=old, new=new))
    else:
        setattr(base, old, _Forwarded(new))
        _apply_to_family(base, functools.partial(_adopt_old_spelling, old=old, new=new))


def _mirror_method(family_member: type, old: str, new: str) -> None:
    own = vars(family_member)
    if new in own and old not in own:
        setattr(family_member, old, own[new])
    else:
        _adopt_old_spelling(family_member, old, new)


def _adopt_old_spelling(family_member: type, old: str, new: str) -> None:
    own = vars(family_member)
    if old in own and new not in own and not isinstance(own[old], _Forwarded):
        setattr(family_member, new, own[old])


def _apply_to_family(base: type[Any], change: Callable[[type], None]) -> None:
    """To `base`, to the subclasses that it has, and to each one that is defined later."""
    earlier_hook = vars(base).get("__init_subclass__")

    def on_subclass(subclass: type[Any], /, **options: Any) -> None:
        if earlier_hook:
            earlier_hook.__func__(subclass, **options)
        else:
            super(base, subclass).__init_subclass__(**options)
        change(subclass)

    base.__init_subclass__ = classmethod(on_subclass)  # type: ignore[assignment]
    family = [base]
    for family_member in family:
        change(family_member)
        family += family_member.__subclasses__()


class _Forwarded:
    """An attribute or a property under its old name."""

    def __init__(self, new_name: str) -> None:
        self._new_name = new_name

    def __get__(self, instance: object, owner: type | None = None) -> object:
        if instance is None:
            return getattr(owner, self._new_name, self)
        return getattr(instance, self._new_name)

    def __set__(self, instance: object, value: object) -> None:
        setattr(instance, self._new_name, value)


class _Retired:
    """A method or a property that the engine no longer has. `conformance._retired` holds it, and loads on first use."""

    def __init__(self, location: str) -> None:
        self._home, _, self._name = location.partition(":")

    def __get__(self, instance: object, owner: type | None = None) -> object:
        member = getattr(importlib.import_module(f"conformance.{self._home}"), self._name)
        return member.__get__(instance, owner)
