"""What lines take from buses, where DC links lose a share of their flow."""

from scipy import sparse

from festivpy.cube.static import Static


def withdrawal(system: Static) -> sparse.csr_array:
    """(line, bus) MW taken per MW of flow. It is negative where the flow arrives."""
    lost = sparse.diags_array(system.loss_share) @ -system.incidence.minimum(0)
    return sparse.csr_array(system.incidence + lost)
