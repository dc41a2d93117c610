"""The MILPs of one plant: our tight formulation and the paper's."""
