"""Whether a learner, a property or a claim is the one that wrote a checkpoint.

An identity is a list. It starts with a name and a digest of the source. For the user's own learner
it ends in digests of all that the learner can reach: one from the start of the run, and one from
its end, since a learner may keep counts or a cache.
"""

import functools
import hashlib
import inspect
import re
from dataclasses import dataclass
from typing import Any

from chordal._errors import InputError
from chordal._learners.learner import Learner
from chordal._support import option
from chordal._verify.reach import digest_of_reach

_STATE, _UNKNOWN = "state ", "state unknown"
_WITHOUT_SHORTCUTS = "without shortcuts"


def _steady_repr(value: object) -> str:
    return re.sub(r" at 0x[0-9a-f]+", "", repr(value))


def _bound_to(learner: Any) -> list[Any]:
    bound = [cell.cell_contents for cell in getattr(learner, "__closure__", None) or ()]
    return [
        *bound,
        *(getattr(learner, "__defaults__", None) or ()),
        getattr(learner, "__self__", None),
    ]


def _is_constant(item: Any) -> bool:
    return isinstance(item, str | int | float | Learner)


def _name_and_source(learner: Any) -> list[Any]:
    if isinstance(learner, Learner):
        named = [learner._method, learner.max_order, learner.max_tests]
        width = getattr(learner, "max_width", None)
        return named if width is None else [*named, width]
    if isinstance(learner, functools.partial):
        return [*_name_and_source(learner.func), _steady_repr((learner.args, learner.keywords))]
    function = learner if hasattr(learner, "__qualname__") else type(learner)
    try:
        source = inspect.getsource(function)
    except (OSError, TypeError):
        source = repr(getattr(getattr(function, "__code__", None), "co_code", ""))
    source += _steady_repr(list(filter(_is_constant, _bound_to(learner))))
    return [function.__qualname__, hashlib.sha256(source.encode()).hexdigest()[:16]]


def _is_settled_by_source(learner: Any) -> bool:
    """Then an identity without a state is enough."""
    if isinstance(learner, functools.partial):
        arguments = [*learner.args, *learner.keywords.values()]
        return all(map(_is_constant, arguments)) and _is_settled_by_source(learner.func)
    plain = inspect.isfunction(learner) and not (learner.__kwdefaults__ or vars(learner))
    return plain and all(item is None or _is_constant(item) for item in _bound_to(learner))


def _states_in(identity: list[Any]) -> list[str]:
    return [item for item in identity[2:] if str(item).startswith(_STATE)]


@dataclass(frozen=True)
class Identity:
    role: str
    learner: Any
    """Or the function that has that role."""
    vouched: bool
    vouching_option: str
    shortcuts: bool = True

    def _state(self) -> list[str]:
        if isinstance(self.learner, Learner):
            return []
        return [_STATE + digest if (digest := digest_of_reach(self.learner)) else _UNKNOWN]

    def current(self) -> list[Any]:
        named = _name_and_source(self.learner)
        return named + ([] if self.shortcuts else [_WITHOUT_SHORTCUTS]) + self._state()

    def after_use(self, identity: list[Any]) -> list[Any]:
        states = _states_in(identity)
        named = identity[: len(identity) - len(states)]
        return named + list(dict.fromkeys(states[:1] + self._state()))

    def confirmed(self, stored: list[Any], current: list[Any]) -> list[Any]:
        """The identity to go on with. Refuses a learner that is not known to be the stored one."""
        then, now = _states_in(stored), _states_in(current)
        named_then, named_now = (
            stored[: len(stored) - len(then)],
            current[: len(current) - len(now)],
        )
        if self.vouched and now and (_WITHOUT_SHORTCUTS in stored) != self.shortcuts:
            return current
        remedy = f". If it is the same, pass {option(self.vouching_option, True)}" if now else ""
        if named_then == named_now and _UNKNOWN not in now and set(now) & set(then):
            return stored
        if named_then != named_now:
            raise InputError(
                f"this checkpoint is from another job: its {self.role} is {named_then}, not "
                f"{named_now}{remedy}"
            )
        if not now or (not then and _is_settled_by_source(self.learner)):
            return current
        if then and _UNKNOWN not in then + now:
            raise InputError(
                f"this checkpoint is from another job: its {self.role} has the same name, "
                f"{stored[0]}, but other settings or other code behind it{remedy}"
            )
        raise InputError(
            f"it cannot be established that {current[0]} is the {self.role} that wrote this "
            f"checkpoint, as it holds objects that cannot be compared{remedy}"
        )
