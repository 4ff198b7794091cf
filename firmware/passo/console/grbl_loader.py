"""Loads the G-code interpreter when it is wanted, and drops it when its RAM is."""

import gc

from passo.lathe.controller import Controller
from passo.lathe.jobs import Owner
from passo.replies import Replies

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from passo.gcode.interpreter import Interpreter

_SETTLING_POLLS = 2  # for the heap to be tidied after a change of settings


class GrblLoader:
    def __init__(self, controller: Controller, replies: Replies) -> None:
        self.controller, self._replies = controller, replies
        self.grbl: Interpreter | None = None
        self.memory: tuple[Any, ...] | None = None  # the modes of one that has been dropped
        self._has_slide = False
        self._idle_polls = 0

    def load(self) -> None:
        """The dialect that suits the lathe. If it cannot, the line that needs it is refused."""
        controller = self.controller
        try:
            has_slide = bool(controller.cycles) and controller.live.has_slide()
            if (self.grbl and has_slide == self._has_slide) or self._would_lose_steps():
                return
            self.grbl = None
            if has_slide:
                from passo.gcode.turning.interpreter import TurningInterpreter

                self.grbl = TurningInterpreter(controller, self._replies)
            else:
                from passo.gcode.one_axis import OneAxisInterpreter

                self.grbl = OneAxisInterpreter(controller, self._replies)
            memory, self.memory = self.memory, None
            if memory and has_slide == self._has_slide:
                self.grbl.recall(*memory)
            self._has_slide = has_slide
        except MemoryError:
            pass

    def load_ahead(self) -> bool:
        """On a board that cannot load in motion, since a sender may connect in mid-cut.

        False while lines must wait for that.
        """
        if self.controller.staged is not self.controller.live or self._would_lose_steps():
            return True
        self._idle_polls += 1
        if self._idle_polls == _SETTLING_POLLS:
            self.load()
        return self._idle_polls > _SETTLING_POLLS

    def drop(self, owner: Owner) -> "Iterator[None]":
        gate = self.controller.gate
        yield from gate.while_stopping()
        if self.grbl and not gate.job:
            gate.claim(owner)  # or the gate would keep the interpreter alive, as its last owner
            self.memory, self.grbl = self.grbl.memory(), None
            self._idle_polls = 0
            gc.collect()

    def _would_lose_steps(self) -> bool:
        gate = self.controller.gate
        is_busy = gate.job or (gate.lathe and not gate.lathe.at_rest())
        return bool(is_busy) and not self.controller.loads_in_motion
