"""Plans every model of a corpus, and lists the refusals: `python -m benchmarks.corpus FOLDER`."""

import re
import sys
from collections import Counter, defaultdict
from pathlib import Path
from time import monotonic

import bpmsched


def main(folder: Path) -> None:
    outcomes: Counter[tuple[str, str]] = Counter()
    exports: dict[str, dict[tuple[int, int | None], list[str]]] = defaultdict(lambda: defaultdict(list))
    for path in sorted(path for kind in ("bpmn", "pnml") for path in (folder / kind).rglob("*.*")):
        if path.is_dir() or path.suffix in (".md", ".tsv", ".json"):
            continue
        started, name = monotonic(), path.relative_to(folder)
        try:
            plan = bpmsched.solve(bpmsched.load(path), time_limit=2)
            status = plan.status
            if model := re.match(r"[ABC]\.\d+\.\d", path.name):
                exports[model[0]][len(plan.activities), plan.makespan].append(
                    f"{path.parent.name}/{path.name}"
                )
        except bpmsched.InputError as error:
            status = "refused"
            print(str(error).replace(f"{folder}/", "")[:230])
        outcomes[name.parts[0], status] += 1
        if monotonic() - started > 2:
            print(f"{name}: {monotonic() - started:.1f} s")
    print(dict(outcomes))
    for model_name, results in exports.items():
        print(
            model_name, {result: files if len(files) < 4 else len(files) for result, files in results.items()}
        )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
