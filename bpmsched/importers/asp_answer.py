"""Prints up to two answers of the program on stdin. It runs as a process, which can be stopped."""

import json
import os
import sys
import threading
import time

from clingo import Control, Symbol, SymbolType

_MOST_BYTES = 2 << 30


def _plain(symbol: Symbol) -> int | str:
    if symbol.type == SymbolType.Number:
        return symbol.number
    return symbol.string if symbol.type == SymbolType.String else str(symbol)


def _end_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)


def main() -> None:
    if os.name == "posix":
        threading.Thread(target=_end_with_parent, args=(int(sys.argv[1]),), daemon=True).start()
    if sys.platform == "linux":
        import resource

        hard = resource.getrlimit(resource.RLIMIT_DATA)[1]
        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES if hard < 0 else min(hard, _MOST_BYTES), hard))
    control = Control(["2", "--opt-mode=ignore"])
    control.add(sys.stdin.buffer.read().decode())
    control.ground([("base", [])])
    with control.solve(yield_=True) as models:
        answers = [
            [[atom.name, *map(_plain, atom.arguments)] for atom in sorted(model.symbols(atoms=True))]
            for model in models
        ]
    json.dump(answers, sys.stdout)


if __name__ == "__main__":
    main()
