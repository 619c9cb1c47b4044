//! The one source of randomness.

use rand::SeedableRng;

/// The generator of every method. Its output is the same in every version and on every system.
pub type Random = rand_chacha::ChaCha8Rng;

/// A generator for one piece of work. Number streams by work item, never by thread.
pub fn random_stream(seed: u64, stream: u64) -> Random {
    let mut random = Random::seed_from_u64(seed);
    random.set_stream(stream);
    random
}
