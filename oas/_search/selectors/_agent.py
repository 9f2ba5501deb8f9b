"""The selector of an environment: it waits for each action, which is one iteration."""

from oas._compiling.compiled.state import State
from oas._compiling.compiled.turn import NO_LIMIT, Turn
from oas._search.selectors._selector import WAIT


class Agent(State):
    has_acted: bool
    action: int


def select(turn: Turn, agent: Agent) -> float:
    if not agent.has_acted:
        return WAIT
    agent.has_acted = False
    turn.stage = agent.action
    turn.patience = 1
    turn.quota = NO_LIMIT
    return 0.0
