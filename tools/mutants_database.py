"""A pytest plugin with which `make mutants` tries the mutants of code that needs the database.

Starting pytest and Django for each mutant takes seconds. So the tests run once, on a database in memory, and the
process forks at the first call that reaches a mutant's line: the child finishes that test with the mutant, on its own
copy of the database. Calls made by fixtures kill nothing, and the tests must not use threads.
"""

import ast
import functools
import gc
import json
import os
import signal
from collections import Counter
from collections.abc import Callable, Generator
from pathlib import Path
from typing import Any

import pytest
from django.conf import settings

TO_TRY, KILLED, REACHED = Path("to-try.json"), Path("killed.txt"), Path("reached.json")
TEST_FAILED = 7  # a child's exit code
SECONDS_FOR_A_TEST = 60

Function = Callable[..., Any]


class NoteLines(ast.NodeTransformer):
    """Puts `_note_line(function, line)` before each statement."""

    def __init__(self, function: str) -> None:
        self.function = function

    def visit(self, node: ast.AST) -> Any:
        self.generic_visit(node)
        if not isinstance(node, ast.stmt):
            return node
        return [*ast.parse(f"_note_line({self.function!r}, {node.lineno})").body, node]


def compiled(source: str, original: Function, change: ast.NodeTransformer | None = None) -> Function:
    """Return the function that the source defines, as a member of the original's module."""
    (definition,) = ast.parse(source).body
    assert isinstance(definition, ast.FunctionDef)
    definition.decorator_list = []
    if change:
        change.generic_visit(definition)
    defined: dict[str, Function] = {}
    exec(compile(ast.Module([definition], []), "<mutant>", "exec"), original.__globals__, defined)
    return defined[definition.name]


class Trial:
    """The mutants that are still alive, and how far the running test has come."""

    def __init__(self) -> None:
        self.alive: list[dict[str, Any]] = json.loads(TO_TRY.read_text())
        self.originals: dict[str, Function] = {}
        self.replacements: dict[str, Function] = {}
        self.calls: Counter[str] = Counter()
        self.first_call_at: dict[str, int] = {}  # "function:line" → the number of the first call that gets there
        self.role = "parent"

    def note_line(self, function: str, line: int) -> None:
        self.first_call_at.setdefault(f"{function}:{line}", self.calls[function])

    def scout(self) -> None:
        """Let a child run the test without a mutant, to learn which call reaches which line."""
        self.calls.clear()
        gc.freeze()  # else each child's garbage collection would copy all the memory
        if child := os.fork():
            if os.waitpid(child, 0)[1] == 0:  # otherwise the test fails here too, and pytest says why
                self.first_call_at = json.loads(REACHED.read_text())
            return
        self.role = "scout"
        for function, source in {mutant["key"]: mutant["original"] for mutant in self.alive}.items():
            if original := self.originals.get(function):
                original.__globals__["_note_line"] = self.note_line
                self.replacements[function] = compiled(source, original, NoteLines(function))

    def fork_mutants(self, function: str) -> None:
        """Try each mutant whose line this call is the first to reach. In a child, return with the mutant in place."""
        for mutant in [mutant for mutant in self.alive if mutant["key"] == function]:
            if self.first_call_at.get(f"{function}:{mutant['line']}") != self.calls[function]:
                continue
            replacement = compiled(mutant["source"], self.originals[function])
            child = os.fork()
            if not child:
                self.role, self.replacements[function] = "mutant", replacement
                signal.alarm(SECONDS_FOR_A_TEST)
                return
            if os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) in (TEST_FAILED, -signal.SIGALRM):
                self.alive.remove(mutant)
                with KILLED.open("a") as file:
                    print(mutant["name"], file=file)


trial = Trial()


def switch(function: str) -> Callable[[Function], Function]:
    """Return the decorator that tools/mutants.py puts on each chosen function of its copy."""

    def decorate(original: Function) -> Function:
        trial.originals[function] = original

        @functools.wraps(original)
        def call(*args: Any, **kwargs: Any) -> Any:
            trial.calls[function] += 1
            if trial.role == "scout":
                trial.note_line(function, 1)
            elif trial.role == "parent":
                trial.fork_mutants(function)
            return trial.replacements.get(function, original)(*args, **kwargs)

        return call

    return decorate


def pytest_collection_finish() -> None:
    settings.DATABASES["default"]["TEST"]["NAME"] = ":memory:"


@pytest.hookimpl(wrapper=True, trylast=True)
def pytest_runtest_call() -> Generator[None, None, None]:
    """A child ends with its test, and tells the parent how that went."""
    trial.scout()
    try:
        yield
    except BaseException:
        if trial.role != "parent":
            os._exit(TEST_FAILED)
        raise
    finally:
        reached, trial.first_call_at = trial.first_call_at, {}
    if trial.role == "scout":
        REACHED.write_text(json.dumps(reached))
    if trial.role != "parent":
        os._exit(0)
