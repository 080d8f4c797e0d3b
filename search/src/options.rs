//! The options of a search: its seed, ranking, template and footprint.

use apperception_core::Template;

/// How valid theories are ranked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Rank {
    /// Cost, plus charges for variables, unrelated conditions and unseen objects. It generalises
    /// better than cost does.
    Plausibility,
    /// `cost + weight × misses`, as in the paper.
    Cost,
}

/// How much room the search gives itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Footprint {
    /// Megabytes: up to 128 rules, many latent parts and rival theories.
    #[default]
    Ample,
    /// Tens of kilobytes for a small task: up to 16 rules and a few latent parts.
    Compact,
}

/// The settings of a [`Learner`](crate::Learner).
#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'a> {
    pub(crate) seed: u64,
    rank: Option<Rank>,
    pub(crate) template: Option<Template<'a>>,
    pub(crate) footprint: Footprint,
}

impl<'a> Options<'a> {
    /// Seeds the search. One seed, footprint and budget give one theory, on every target.
    #[must_use]
    pub const fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Ranks valid theories. The default is by cost within a template, else by plausibility.
    #[must_use]
    pub const fn rank(self, rank: Rank) -> Self {
        Self { rank: Some(rank), ..self }
    }

    /// Keeps the search inside `template`, rather than growing its own.
    #[must_use]
    pub const fn template(self, template: Template<'a>) -> Self {
        Self { template: Some(template), ..self }
    }

    /// Sets how much storage the search asks for.
    #[must_use]
    pub const fn footprint(self, footprint: Footprint) -> Self {
        Self { footprint, ..self }
    }

    pub(crate) fn ranking(&self) -> Rank {
        self.rank.unwrap_or(if self.template.is_some() { Rank::Cost } else { Rank::Plausibility })
    }
}
