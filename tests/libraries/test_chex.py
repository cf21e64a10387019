"""With and without `jit`, on the device and off it."""

import chex
import gsw

import teos_jax as teos
from tests.samples.points import ocean
from tests.support.compare import assert_matches

SA, CT, p = ocean(6, SA=(1, 40))


class Variants(chex.TestCase):
    @chex.all_variants(with_pmap=False)
    def test_every_way_of_calling(self):
        assert_matches(self.variant(teos.t_from_CT)(SA, CT, p), gsw.t_from_CT(SA, CT, p), 1e-13)
