"""The comparison methods. `protocol` is their contract and `registry` names them."""
