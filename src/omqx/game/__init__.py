"""The paper's types, cores, algorithm Mark and model-building game, written to be read and tried.

It lists all 2^k types, so it suits small ontologies. docs/paper.md has a worked example.
"""

from omqx.game.game import Game, Mark, Move
from omqx.game.interpretation import Fringe, Interpretation

__all__ = ["Fringe", "Game", "Interpretation", "Mark", "Move"]
