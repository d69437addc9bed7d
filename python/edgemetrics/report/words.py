"""Small pieces of sentences."""

MOST_NAMED = 3
CALLED_CAVEAT = "The called style is our reconstruction, chosen with the paper's figure known"


def listed(words: list[str], joint: str = "and") -> str:
    return f" {joint} ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def first_few(words: list[str], joint: str = "and") -> str:
    more = len(words) - MOST_NAMED
    return listed(words[:MOST_NAMED] + [f"{more} more"] if more > 0 else words, joint)


def thread_range_text(first: int, last: int) -> str:
    return threads_text(first) if first == last else f"{first} to {last} threads"


def threads_text(count: int) -> str:
    return f"{count} thread{'s' * (count != 1)}"
