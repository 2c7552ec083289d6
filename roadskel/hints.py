"""Values that yield to what the data shows."""


class Hint(str):
    """A default, or an option that is given once for several files. It need not fit each."""


TIME = Hint("time")
