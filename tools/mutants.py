"""Breaks the code in small ways with mutmut, and lists the breaks that no test notices.

    make mutants                                      everything below; this takes a long time
    make mutants ARGS="rules"                         the rules of review and due dates: RULES below
    make mutants ARGS="metrology/curves"              a folder or a file
    make mutants ARGS="metrology/budget.py:scatter"   functions of a file, separated by commas
    make mutants ARGS="metrology/drift.py --tests tests/metrology/test_drift.py"

The work is done on a copy under build/mutants. After adding tests, `--again` tries only the survivors, and the
mutants of functions that have changed. The exit code is 1 if under 95 % die.
"""

import argparse
import ast
import difflib
import hashlib
import json
import os
import shutil
import subprocess
import sys
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "build/mutants"
LEAST_SHARE_KILLED = 0.95
FILE_READER = "metrology/readings/"
RULES = (
    # Who may approve, what stands in the way, the approval and the return.
    "calibrations/services/review.py:why_not_approver,_outdated,obstacles,_under_review,return_to_draft,approve,_approve",
    # Where a session gains or inherits the editors who may not approve it.
    "calibrations/services/sessions.py:join_run,submit,copy_for_amendment",
    # The due date, and where a certificate gets it.
    "instruments/models/register.py:due_date",
    "certificates/documents/facts.py:own_facts",
    # What follows a result: the instrument's dates, and an own standard's certificates and holds.
    "certificates/services/consequences.py",
)
# A survivor costs every test that reaches it, so each part has only the tests that bear on it.
TESTS_OF_PART = {
    "metrology": ["tests/metrology"],
    "review": [
        "tests/calibrations/test_handing_on.py",
        "tests/calibrations/test_decisions.py",
        "tests/calibrations/test_other_release.py",
    ],
    "results": ["tests/certificates/test_due_dates.py", "tests/certificates/test_own_standards.py"],
}
PART_OF_PACKAGE = {"metrology": "metrology", "calibrations": "review"}  # any other: results
MARKERS = "not (thorough or services or dcc_schema or not_for_mutants)"
FATAL_EXIT_CODES = (1, 3, 36, 24, -24, 152, 255)  # a test failed, or the mutant never finished

Selection = dict[str, list[str]]
"""A file's path → the functions to mutate there; none named means all."""


class Mutant(NamedTuple):
    name: str
    path: str
    function: str
    change: str
    fingerprint: str
    original: str
    source: str

    @property
    def key(self) -> str:
        """The function's full name, as mutmut writes it."""
        return self.name.partition("__mutmut_")[0]

    @property
    def line(self) -> int:
        """The line of the function at which the changed statement starts; 1 for a change in the signature."""
        pairs = zip_longest(self.original.splitlines(), self.source.splitlines())
        changed = next((number for number, (old, new) in enumerate(pairs, 1) if old != new), 1)
        starts = {node.lineno for node in ast.walk(ast.parse(self.original)) if isinstance(node, ast.stmt)}
        return changed if changed in starts else 1


def select(targets: list[str]) -> Selection:
    selection: Selection = {}
    if "rules" in targets:
        targets = [*(target for target in targets if target != "rules"), *RULES]
    for target in targets:
        name, _, functions = target.partition(":")
        if not (ROOT / name).exists():
            sys.exit(f"There is no {name}.")
        files = sorted((ROOT / name).rglob("*.py")) if (ROOT / name).is_dir() else [ROOT / name]
        for file in files:
            path = file.relative_to(ROOT).as_posix()
            if not path.startswith(FILE_READER):
                selection[path] = functions.split(",") if functions else []
    return selection


def without_decorators(source: str) -> str:
    """The same program with `f = decorator(f)` for `@decorator`, since mutmut passes over decorated functions."""
    tree = ast.parse(source)
    for scope in [tree, *(node for node in tree.body if isinstance(node, ast.ClassDef))]:
        statements: list[ast.stmt] = []
        for node in scope.body:
            statements.append(node)
            if not isinstance(node, ast.FunctionDef):
                continue
            decorators = [ast.unparse(decorator) for decorator in node.decorator_list]
            if not any(name.endswith(("staticmethod", "classmethod", ".setter")) for name in decorators):
                node.decorator_list = []
                for decorator in reversed(decorators):
                    statements += ast.parse(f"{node.name} = {decorator}({node.name})").body
        scope.body = statements
    return ast.unparse(tree)


def copy_project(folder: Path, selection: Selection, tests: list[str]) -> None:
    """Lay out a copy of the project, with mutmut's settings for this selection."""
    shutil.rmtree(folder, ignore_errors=True)
    listing = ["git", "ls-files", "--cached", "--others", "--exclude-standard", "-z"]
    names = subprocess.run(listing, cwd=ROOT, capture_output=True, text=True, check=True).stdout.split("\0")
    names += [path.relative_to(ROOT).as_posix() for path in ROOT.glob("locale/**/*.mo")]
    for name in names:
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    for path in selection:
        (folder / path).write_text(without_decorators((ROOT / path).read_text("utf-8")), "utf-8")

    options = ["-p", "no:cacheprovider", "--assert=plain", "--tb=no", "-p", "tools.mutants_plugin"]
    options += ["--confcutdir=tests/metrology", "--ignore=tests/metrology/readings", "-m", MARKERS]
    packages = {path.partition("/")[0] for path in selection}
    settings = {
        "source_paths": sorted(packages),
        "only_mutate": list(selection),
        "also_copy": [path.name for path in folder.iterdir() if path.name not in packages],
        "pytest_add_cli_args": options,
        "pytest_add_cli_args_test_selection": tests,
        "disable_mutation_types": ["string.lower", "string.upper"],  # each text is already changed once
        "timeout_constant": 1.0,
        "timeout_multiplier": 8.0,
        "use_git_change_detection": False,
        "track_dependencies": False,
    }
    with (folder / "pyproject.toml").open("a", encoding="utf-8") as file:
        file.write("\n[tool.mutmut]\n")
        file.writelines(f"{key} = {json.dumps(value)}\n" for key, value in settings.items())


def mutants_of(folder: Path, path: str, functions: list[str]) -> list[Mutant]:
    """The mutants that mutmut makes of a file, each with the lines that it changes."""
    from mutmut.mutation.file_mutation import mutate_file_contents

    mutated = mutate_file_contents(path, (folder / path).read_text("utf-8"))
    sources = {}
    for node in ast.walk(ast.parse(mutated.code)):
        if isinstance(node, ast.FunctionDef) and "__mutmut_" in node.name:
            name, node.name = node.name, "function"
            sources[name] = ast.unparse(node)
    module = path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
    mutants = []
    for name in mutated.mutant_names:
        stem = name.partition("__mutmut_")[0]
        function = stem.removeprefix("x_").rpartition("ǁ")[2]  # a method is named xǁClassǁmethod
        if functions and function not in functions:
            continue
        original = sources[f"{stem}__mutmut_orig"]
        change = describe_change(original, sources[name])
        fingerprint = hashlib.sha256(f"{path} {stem} {sources[name]}".encode()).hexdigest()[:16]
        mutants.append(Mutant(f"{module}.{name}", path, function, change, fingerprint, original, sources[name]))
    return mutants


def describe_change(original: str, mutated: str, context: int = 45) -> str:
    """The changed text as `before [old → new] after`."""
    for old, new in zip(original.splitlines(), mutated.splitlines(), strict=False):
        if old != new:
            old, new = old.strip(), new.strip()
            blocks = [
                block for block in difflib.SequenceMatcher(None, old, new, False).get_opcodes() if block[0] != "equal"
            ]
            start, old_end, new_end = blocks[0][1], blocks[-1][2], blocks[-1][4]
            before, after = old[:start][-context:], old[old_end:][:context]
            return f"{before}[{old[start:old_end]} → {new[start:new_end]}]{after}"
    return "lines removed"


def run_mutmut(folder: Path, mutants: list[Mutant], processes: int) -> set[str]:
    """The names of the mutants that the tests killed."""
    environment = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "OPENBLAS_NUM_THREADS": "1"}
    (folder / "mutants").mkdir()  # Python ignores a folder on its path that is made after it has started
    environment["PYTHONPATH"] = str(folder / "mutants")
    command = [str(Path(sys.executable).with_name("mutmut")), "run", f"--max-children={processes}"]
    log = folder / "mutmut.log"
    print(f"Trying {len(mutants)} mutants; the progress is in {log}", flush=True)
    with log.open("w") as output:
        names = [mutant.name for mutant in mutants]
        run = subprocess.run([*command, *names], cwd=folder, env=environment, stdout=output, stderr=output, check=False)
    if run.returncode:
        sys.exit(f"{log.read_text()[-3000:]}\nmutmut stopped. Do the tests pass without any mutant?")
    killed = set()
    for path in {mutant.path for mutant in mutants}:
        exit_codes = json.loads((folder / "mutants" / f"{path}.meta").read_text())["exit_code_by_key"]
        killed |= {name for name, code in exit_codes.items() if code in FATAL_EXIT_CODES}
    return killed


def with_switches(source: str, mutants: list[Mutant]) -> str:
    """The same program, in which tools/mutants_database.py can replace the functions of these mutants."""
    tree = ast.parse(source)
    keys = {mutant.key.rpartition(".")[2]: mutant.key for mutant in mutants}
    for scope in [tree, *(node for node in tree.body if isinstance(node, ast.ClassDef))]:
        prefix = f"xǁ{scope.name}ǁ" if isinstance(scope, ast.ClassDef) else "x_"
        for node in scope.body:
            if isinstance(node, ast.FunctionDef) and (key := keys.get(prefix + node.name)):
                switch = f"__import__('tools.mutants_database').mutants_database.switch({key!r})"
                node.decorator_list.append(ast.parse(switch, mode="eval").body)
    return ast.unparse(tree)


def run_with_database(folder: Path, mutants: list[Mutant], tests: list[str]) -> set[str]:
    """The names of the mutants that the tests killed, in one run of pytest."""
    for path in {mutant.path for mutant in mutants}:
        of_file = [mutant for mutant in mutants if mutant.path == path]
        (folder / path).write_text(with_switches((folder / path).read_text("utf-8"), of_file), "utf-8")
    to_try = [mutant._asdict() | {"key": mutant.key, "line": mutant.line} for mutant in mutants]
    (folder / "to-try.json").write_text(json.dumps(to_try))
    (folder / "killed.txt").touch()
    environment = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "OPENBLAS_NUM_THREADS": "1"}
    environment["PYTHONPATH"] = str(folder)
    environment.pop("DATABASE_URL", None)  # only SQLite in memory is copied by a fork
    command = [sys.executable, "-m", "pytest", "-xv", "--tb=short", "--assert=plain", "-m", MARKERS]
    command += ["-p", "pytest_django.plugin", "-p", "tools.mutants_database", *tests]
    log = folder / "pytest.log"
    print(f"Trying {len(mutants)} mutants; the progress is in {log}", flush=True)
    with log.open("w") as output:
        run = subprocess.run(command, cwd=folder, env=environment, stdout=output, stderr=output, check=False)
    if run.returncode:
        sys.exit(f"{log.read_text()[-3000:]}\nThe tests fail without any mutant.")
    return set((folder / "killed.txt").read_text().split())


def try_mutants(selection: Selection, part: str, options: argparse.Namespace) -> dict[Mutant, bool]:
    """Whether each mutant of the selection died."""
    from mutmut.configuration import reset_config

    folder = WORK / str(os.getpid())
    tests = options.tests or TESTS_OF_PART[part]
    copy_project(folder, selection, tests)
    os.chdir(folder)  # mutmut reads its settings from here
    reset_config()
    mutants = [mutant for path, functions in selection.items() for mutant in mutants_of(folder, path, functions)]
    record = WORK / "killed.txt"
    dead = set(record.read_text().split()) if record.exists() and options.again else set()
    untried = [mutant for mutant in mutants if mutant.fingerprint not in dead]
    if untried:
        if part == "metrology":
            killed = run_mutmut(folder, untried, options.processes)
        else:
            killed = run_with_database(folder, untried, tests)
        newly_dead = {mutant.fingerprint for mutant in untried if mutant.name in killed}
        with record.open("a") as file:
            file.writelines(f"{fingerprint}\n" for fingerprint in newly_dead)
        dead |= newly_dead
    os.chdir(ROOT)
    shutil.rmtree(folder)
    return {mutant: mutant.fingerprint in dead for mutant in mutants}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("targets", nargs="*", default=["metrology", "rules"], metavar="PATH[:FUNCTIONS]")
    parser.add_argument("--tests", nargs="+", help="the test files to run instead of the usual ones")
    parser.add_argument("--processes", type=int, default=1, help="for metrology; the rules take one")
    parser.add_argument("--again", action="store_true", help="trust earlier runs for the mutants that they killed")
    options = parser.parse_args()
    selection = select(options.targets)
    parts: dict[str, Selection] = {}
    for path, functions in selection.items():
        part = PART_OF_PACKAGE.get(path.partition("/")[0], "results")
        parts.setdefault(part, {})[path] = functions
    died: dict[Mutant, bool] = {}
    for part, of_part in parts.items():
        died |= try_mutants(of_part, part, options)
    if not died:
        sys.exit("The selection has nothing to mutate.")

    for path in selection:
        of_file = [mutant for mutant in died if mutant.path == path]
        survivors = [mutant for mutant in of_file if not died[mutant]]
        if of_file:
            print(f"{path}: {len(of_file) - len(survivors)}/{len(of_file)} killed")
        for mutant in survivors:
            print(f"    {mutant.function}: {mutant.change}")
    share = sum(died.values()) / len(died)
    print(f"In all: {sum(died.values())}/{len(died)} killed, {share:.1%}")
    return 0 if share >= LEAST_SHARE_KILLED else 1


if __name__ == "__main__":
    sys.exit(main())
