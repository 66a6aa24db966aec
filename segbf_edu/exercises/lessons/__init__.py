"""The exercises of each lesson: a module `lessonNN` that lists them in `EXERCISES`."""
