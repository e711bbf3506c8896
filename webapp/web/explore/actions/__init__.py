"""“Why not?” about an action, answered by the code that allows or refuses it."""
