"""Methods and families that users give as a Python file or object. Either travels to workers whole."""
