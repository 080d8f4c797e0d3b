//! The simulated worlds that the examples share. They use neither std nor an allocator, so that the
//! firmware can include them too.

pub mod press;
pub mod robot;
