"""The kinds of sweep: which shards exist, which variables they fill and how one is computed.

The kind `name` is the object `KIND` of the module ``_name``, and follows `sweeps._store._kind.Kind`.
"""
