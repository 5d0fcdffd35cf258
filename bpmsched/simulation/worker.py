"""A process that plays the runs that it is sent."""

from bpmsched.children import Parent
from bpmsched.simulation.tally import Player


def main() -> None:
    parent = Parent()
    player = Player(parent.inbox.get())
    parent.send("ready")
    while True:
        piece = parent.inbox.get()
        parent.send((piece.start, player.play(piece)))


if __name__ == "__main__":
    main()
