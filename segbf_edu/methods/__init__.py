"""The methods for audio. Each has one file, with its `Definition`.

To add one, write such a file and list it in `method.py`. `function.py` makes a definition of a
user's function, and `running.py` runs any of them.
"""
