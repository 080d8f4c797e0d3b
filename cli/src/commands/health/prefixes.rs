//! Finds a theory's machine in a log whose columns have another prefix, as `line2_valve` for `line1_valve`.

use crate::commands::dialect::DialectFlags;
use crate::files;
use apperception_formats::laws::{Channel, LawsFile};
use apperception_formats::read::{Hints, Next, Reader};
use std::path::Path;

/// In some formats columns appear as the log goes on, so this many rows are read for their names.
const ROWS_FOR_NAMES: usize = 10_000;

fn names_in(log: &Path, theory: &LawsFile, flags: &DialectFlags) -> Option<Vec<String>> {
    // A stream can be read only once.
    let source = log.is_file().then(|| files::open(log).ok())??;
    let dialect = flags.complete().or(theory.dialect());
    let mut reader = Reader::open(source, &dialect, &Hints::default()).ok()?;
    (0..ROWS_FOR_NAMES).find(|_| !matches!(reader.advance(), Ok(Next::Row)));
    Some(reader.names().into())
}

/// The length of the prefix that the `wanted` names share, and each prefix that stands in its place among
/// `names`. The shared one is as short as it can be, and is 0 long where the log only adds a prefix.
fn replacements<'a>(wanted: &[&str], names: &'a [String]) -> Option<(usize, Vec<&'a str>)> {
    let first = wanted.first()?;
    let lengths = first.char_indices().map(|(length, _)| length);
    let is_shared = |&length: &usize| {
        wanted.iter().all(|name| name.len() > length && name.starts_with(&first[..length]))
    };
    lengths.take_while(is_shared).find_map(|length| {
        let has_all = |prefix: &&str| {
            wanted.iter().all(|name| names.contains(&format!("{prefix}{}", &name[length..])))
        };
        let prefixes = names.iter().filter_map(|name| name.strip_suffix(&first[length..]));
        let prefixes: Vec<_> = prefixes.filter(has_all).collect();
        (!prefixes.is_empty()).then_some((length, prefixes))
    })
}

/// The theory under the names of each machine of its design in a log, with that machine's prefix. If the
/// log has the theory's own names, or none that fit, that is just the theory itself.
pub fn machines_in(
    log: &Path,
    theory: &LawsFile,
    flags: &DialectFlags,
) -> Vec<(Option<String>, LawsFile)> {
    let wanted: Vec<_> = theory.channels().iter().map(Channel::name).collect();
    let names = names_in(log, theory, flags).unwrap_or_default();
    let Some((length, prefixes)) = replacements(&wanted, &names)
        .filter(|(length, prefixes)| *length > 0 || !prefixes.contains(&""))
    else {
        return vec![(None, theory.clone())];
    };
    let machine = |prefix: &str| {
        (Some(prefix.into()), theory.renamed(|name| format!("{prefix}{}", &name[length..])))
    };
    prefixes.into_iter().map(machine).collect()
}

#[test]
fn a_prefix_may_be_added_dropped_or_changed() {
    let check = |wanted: &str, header: &str, found: Option<(usize, Vec<&str>)>| {
        let names: Vec<_> = header.split(',').map(String::from).collect();
        assert_eq!(replacements(&wanted.split(',').collect::<Vec<_>>(), &names), found);
    };
    check("up,down", "time,a.up,a.down,b.up,b.down,c.up", Some((0, vec!["a.", "b."])));
    check("m1_up,m1_down", "time,up,down", Some((3, vec![""])));
    check("m1_up,m1_down", "time,süd_up,süd_down", Some((2, vec!["süd"])));
    check("m1_up,m1_down", "time,m2_up", None);
}
