"""What a model means, apart from rbd; random models that mix all features; and the check of every route on them."""
