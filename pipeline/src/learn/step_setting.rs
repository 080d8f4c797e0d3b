//! The settings that mean something only for step rules. Any one of them settles the kind of theory.

use super::settings::{Kind, Settings};
use crate::Theory;
use apperception_formats::table::Selection;

/// A setting that asks for step rules, and so does not go with timed laws.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StepSetting {
    /// [`Selection::on_change`].
    OnChange,
    /// [`Selection::period`].
    Period,
    /// [`Selection::thresholds`].
    Thresholds,
    /// [`Settings::template`].
    Template,
    /// [`Settings::layout`].
    Layout,
    /// [`Settings::tolerance`].
    Tolerance,
    /// [`Settings::target_cost`].
    TargetCost,
    /// [`Settings::rank`].
    Rank,
    /// [`Settings::keeps_formula`].
    Formula,
    /// [`Kind::Steps`].
    Kind,
    /// An earlier theory of step rules to start from.
    Earlier,
}

impl StepSetting {
    pub(super) fn first_in(
        selection: &Selection,
        settings: &Settings<'_>,
        earlier: Option<&Theory>,
    ) -> Option<Self> {
        let all = [
            (selection.on_change, Self::OnChange),
            (selection.period.is_some(), Self::Period),
            (!selection.thresholds.is_empty(), Self::Thresholds),
            (settings.template.is_some(), Self::Template),
            (settings.layout.is_some(), Self::Layout),
            (settings.tolerance.is_some(), Self::Tolerance),
            (settings.target_cost.is_some(), Self::TargetCost),
            (settings.rank.is_some(), Self::Rank),
            (settings.keeps_formula, Self::Formula),
            (settings.kind == Kind::Steps, Self::Kind),
            (matches!(earlier, Some(Theory::Steps(_))), Self::Earlier),
        ];
        all.into_iter().find_map(|(is_set, setting)| is_set.then_some(setting))
    }

    /// The setting in words, as [`Error::Conflict`](crate::Error::Conflict) gives it.
    pub fn description(self) -> &'static str {
        match self {
            Self::OnChange => "a step for each change",
            Self::Period => "a period between steps",
            Self::Thresholds => "cutting numbers into levels",
            Self::Template => "a template",
            Self::Layout => "a layout of objects",
            Self::Tolerance => "a tolerance of misses",
            Self::TargetCost => "a target cost",
            Self::Rank => "a ranking of theories",
            Self::Formula => "keeping a proof's formula",
            Self::Kind => "a search for step rules",
            Self::Earlier => "an earlier theory of step rules",
        }
    }
}
