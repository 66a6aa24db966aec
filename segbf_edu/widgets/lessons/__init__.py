"""The widgets made for one lesson each: a module `lessonNN`, whose `__all__` its notebook uses."""
