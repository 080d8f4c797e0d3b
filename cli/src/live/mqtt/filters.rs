//! The topic filters of one subscription.

use anyhow::{Result, ensure};

#[derive(Clone, Default)]
pub struct Filters(Vec<String>);

impl Filters {
    pub fn new(first: &str, more: &[String]) -> Result<Self> {
        for filter in more {
            ensure!(
                rumqttc::valid_filter(filter),
                "--filter {filter}: + stands for a whole level, and # for all that remain"
            );
        }
        Ok(Self([&[first.to_owned()], more].concat()))
    }

    pub fn all(&self) -> &[String] {
        &self.0
    }

    /// A kept session may still have the subscriptions of an earlier run, whose topics do not count.
    pub fn take(&self, topic: &str) -> bool {
        // Brokers have their own rules for names that start with $.
        self.0.iter().any(|filter| filter.starts_with('$') || rumqttc::matches(topic, filter))
    }

    /// The filter that names the columns. A level is left open unless it is the same in every filter, so
    /// that no two topics share a name.
    pub fn for_naming(&self) -> String {
        let filters: Vec<Vec<_>> =
            self.0.iter().map(|filter| filter.split('/').collect()).collect();
        let depth = filters.iter().map(Vec::len).min().unwrap_or(0);
        let common = |at: usize| {
            let is_shared = filters.iter().all(|levels| levels[at] == filters[0][at]);
            if is_shared { filters[0][at] } else { "+" }
        };
        (0..depth).map(common).collect::<Vec<_>>().join("/")
    }
}

impl std::fmt::Display for Filters {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.0.join(" and "))
    }
}

#[test]
fn several_filters_name_columns_by_all_that_they_do_not_share() {
    let naming = |first, second: &str| Filters::new(first, &[second.into()]).unwrap().for_naming();
    assert_eq!(naming("plant/tank/#", "plant/pump"), "plant/+");
    assert_eq!(naming("a/+/state", "b/+/state"), "+/+/state");
    assert_eq!(Filters::new("plant/#", &[]).unwrap().for_naming(), "plant/#");
}
