"""Small pieces of sentences."""

MOST_NAMED = 3


def listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def first_few(words: list[str]) -> str:
    more = len(words) - MOST_NAMED
    return listed(words[:MOST_NAMED] + [f"{more} more"] if more > 0 else words)


def threads_text(count: int) -> str:
    return f"{count} thread{'s' * (count != 1)}"
