//! The language of theories, in small typed ids.

use bytemuck::{Pod, Zeroable};

/// The most variables in one rule.
pub const MAX_VARIABLES: usize = 16;
/// The most atoms in one rule's body.
pub const MAX_BODY_ATOMS: usize = 64;

macro_rules! id {
    ($(#[$doc:meta])* $name:ident($int:ty)) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
        #[cfg_attr(feature = "model", derive(serde::Serialize, serde::Deserialize))]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        #[repr(transparent)]
        pub struct $name(pub $int);

        impl $name {
            /// The id as an index into a table.
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id! {
    /// A type of objects. Types are numbered from 0 in order of declaration.
    TypeId(u16)
}
id! {
    /// A predicate. Predicates are numbered from 0 in order of declaration.
    PredicateId(u16)
}
id! {
    /// An object, numbered from 0 within its type, so that adding objects renumbers nothing.
    ObjectId(u16)
}
id! {
    /// A variable of one rule, below [`MAX_VARIABLES`].
    Variable(u8)
}

/// A predicate applied to terms. A unary predicate has 0 as its second term.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "model", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(C)]
pub struct Term<T> {
    /// What is said.
    pub predicate: PredicateId,
    /// The subject.
    pub first: T,
    /// The second argument, or 0.
    pub second: T,
}

/// A fact about objects, such as `on(a)` or `right(a,b)`.
pub type Atom = Term<ObjectId>;
/// An atom of a rule, such as `on(X)` or `right(X,Y)`.
pub type Pattern = Term<Variable>;

impl PredicateId {
    /// Applies a unary predicate to an object or a variable.
    pub const fn of<T: Zeroable>(self, subject: T) -> Term<T> {
        Term { predicate: self, first: subject, second: bytemuck::zeroed() }
    }

    /// Applies a binary predicate to two objects or two variables.
    pub const fn between<T>(self, first: T, second: T) -> Term<T> {
        Term { predicate: self, first, second }
    }
}

/// One line of a theory or of a task's signature.
///
/// A statement may name only what earlier ones declared, so a theory extends a signature by
/// following it.
// The order of the variants is part of the binary model format: append only.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "model", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Statement {
    /// Declares the next type with this many objects, or adds them to a declared one.
    Objects(TypeId, u16),
    /// Declares the next predicate, of one argument.
    Unary(PredicateId, TypeId),
    /// Declares the next predicate, of two arguments.
    Binary(PredicateId, TypeId, TypeId),
    /// The world sets this predicate: its readings are asserted, not explained.
    Input(PredicateId),
    /// Opens an `xor` constraint, which one or more [`Or`](Self::Or) complete.
    Either(PredicateId),
    /// A further alternative of the `xor` constraint before it.
    Or(PredicateId),
    /// For each subject, exactly one object stands in this relation.
    Unique(PredicateId),
    /// A fact that holds at every step and costs nothing.
    Background(Atom),
    /// An initial condition of the given episode. Episodes must come in ascending order.
    Initially(u16, Atom),
    /// A body atom of the rule that the next `Then` or `Next` closes.
    If(Pattern),
    /// Closes a static rule: where the body holds, this holds in the same step.
    Then(Pattern),
    /// Closes a causal rule: where the body holds, this holds in the next step.
    Next(Pattern),
}

impl Default for Statement {
    /// A filler for buffers: it adds no object to the first type.
    fn default() -> Self {
        Self::Objects(TypeId(0), 0)
    }
}

impl Statement {
    /// Whether this is an initial condition or part of a rule. Each of those costs one.
    pub const fn has_cost(&self) -> bool {
        matches!(self, Self::Initially(..) | Self::If(_) | Self::Then(_) | Self::Next(_))
    }
}

/// The cost of a theory: its initial atoms, plus each rule's body atoms and head.
pub fn cost(theory: &[Statement]) -> u32 {
    theory.iter().filter(|statement| statement.has_cost()).count() as u32
}

/// One rule of a theory, as [`rules`] finds it.
#[derive(Clone, Copy, Debug)]
pub struct Rule<'a> {
    body: &'a [Statement],
    /// What the rule concludes.
    pub head: Pattern,
    /// Whether the head holds in the next step, rather than the same one.
    pub causal: bool,
}

impl<'a> Rule<'a> {
    /// The conditions of the rule.
    pub fn body(&self) -> impl Iterator<Item = Pattern> + Clone + use<'a> {
        self.body.iter().filter_map(|statement| match statement {
            Statement::If(pattern) => Some(*pattern),
            _ => None,
        })
    }
}

/// The rules of a theory, in order.
pub fn rules(theory: &[Statement]) -> impl Iterator<Item = Rule<'_>> + Clone {
    theory.split_inclusive(|statement| !matches!(statement, Statement::If(_))).filter_map(|run| {
        match run.split_last()? {
            (&Statement::Then(head), body) => Some(Rule { body, head, causal: false }),
            (&Statement::Next(head), body) => Some(Rule { body, head, causal: true }),
            _ => None,
        }
    })
}
