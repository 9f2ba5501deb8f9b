# Your own selector.
name: python
chosen_by: python
selector: ??? # module.name or file.py:name
version: null # set it to allow reuse, and change it when anything that the selector uses changes
