"""With several devices nothing is tiled, so these tests have a process of their own."""

import jax

jax.config.update("jax_num_cpu_devices", 4)
