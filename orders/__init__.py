"""Orders from counter to hand-back. An action on many is a loop over the service for one, with every guard."""
