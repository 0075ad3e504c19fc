"""Breaks the code in small ways with mutmut, and lists the breaks that no test notices.

    make mutants                                      everything below; this takes a long time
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
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "build/mutants"
LEAST_SHARE_KILLED = 0.95
FILE_READER = "metrology/readings/"
RULES = (
    "calibrations/services/review.py",
    "calibrations/services/sessions.py:join_run,submit,copy_for_amendment",
    "certificates/services/consequences.py",
    "certificates/documents/facts.py",
    "instruments/models/register.py:due_date",
)
TESTS_OF_METROLOGY = ("tests/metrology",)
TESTS_OF_RULES = ("tests/calibrations", "tests/certificates")
FATAL_EXIT_CODES = (1, 3, 36, 24, -24, 152, 255)  # a test failed, or the mutant never finished

Selection = dict[str, list[str]]
"""A file's path → the functions to mutate there; none named means all."""


class Mutant(NamedTuple):
    name: str
    path: str
    function: str
    change: str
    fingerprint: str


def select(targets: list[str]) -> Selection:
    selection: Selection = {}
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


def copy_project(folder: Path, selection: Selection, tests: list[str], with_database: bool) -> None:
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
    if with_database:
        options += ["-p", "pytest_django.plugin", "--reuse-db"]
    else:
        options += ["--confcutdir=tests/metrology", "--ignore=tests/metrology/readings"]
    options += ["-m", "not (thorough or services or dcc_schema or not_for_mutants)"]
    packages = {path.partition("/")[0] for path in selection}
    settings = {
        "source_paths": sorted(packages),
        "only_mutate": list(selection),
        "also_copy": [path.name for path in folder.iterdir() if path.name not in packages],
        "pytest_add_cli_args": options,
        "pytest_add_cli_args_test_selection": tests,
        "disable_mutation_types": ["string.lower", "string.upper"],  # each text is already changed once
        "timeout_constant": 5.0 if with_database else 1.0,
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
        change = describe_change(sources[f"{stem}__mutmut_orig"], sources[name])
        fingerprint = hashlib.sha256(f"{path} {stem} {sources[name]}".encode()).hexdigest()[:16]
        mutants.append(Mutant(f"{module}.{name}", path, function, change, fingerprint))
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


def try_mutants(selection: Selection, with_database: bool, options: argparse.Namespace) -> dict[Mutant, bool]:
    """Whether each mutant of the selection died."""
    from mutmut.configuration import reset_config

    folder = WORK / str(os.getpid())
    tests = options.tests or list(TESTS_OF_RULES if with_database else TESTS_OF_METROLOGY)
    copy_project(folder, selection, tests, with_database)
    os.chdir(folder)  # mutmut reads its settings from here
    reset_config()
    mutants = [mutant for path, functions in selection.items() for mutant in mutants_of(folder, path, functions)]
    record = WORK / "killed.txt"
    dead = set(record.read_text().split()) if record.exists() and options.again else set()
    untried = [mutant for mutant in mutants if mutant.fingerprint not in dead]
    if untried:
        # The runs share one test database, so they must take turns.
        killed = run_mutmut(folder, untried, 1 if with_database else options.processes)
        newly_dead = {mutant.fingerprint for mutant in untried if mutant.name in killed}
        with record.open("a") as file:
            file.writelines(f"{fingerprint}\n" for fingerprint in newly_dead)
        dead |= newly_dead
    os.chdir(ROOT)
    shutil.rmtree(folder)
    return {mutant: mutant.fingerprint in dead for mutant in mutants}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("targets", nargs="*", default=["metrology", *RULES], metavar="PATH[:FUNCTIONS]")
    parser.add_argument("--tests", nargs="+", help="the test files to run instead of the usual folders")
    parser.add_argument("--processes", type=int, default=1)
    parser.add_argument("--again", action="store_true", help="trust earlier runs for the mutants that they killed")
    options = parser.parse_args()
    selection = select(options.targets)
    pure = {path: functions for path, functions in selection.items() if path.startswith("metrology/")}
    rules = {path: functions for path, functions in selection.items() if path not in pure}
    died: dict[Mutant, bool] = {}
    for part, with_database in ((pure, False), (rules, True)):
        if part:
            died |= try_mutants(part, with_database, options)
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
