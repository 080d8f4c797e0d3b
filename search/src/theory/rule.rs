//! Rules as the chain holds them: small, fixed in size, with the body in the order of its join.

use crate::storage::arena::{Full, List};
use crate::storage::bits::ones;
use crate::theory::space::{Predicate, Space};
use apperception_core::{Pattern, PredicateId, Statement, Template, TypeId, Variable};
use bytemuck::{Pod, Zeroable};

/// The longest body that the chain proposes.
pub(crate) const MOST_ATOMS: usize = 9;
/// The most variables in a finished rule: their objects share one word during a join.
pub(crate) const MOST_VARIABLES: usize = 6;
/// The variables that a rule may use while it is being edited.
pub(crate) const VARIABLE_NAMES: usize = 8;

/// An atom of a rule. A unary one has the same variable twice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Literal {
    pub predicate: u16,
    pub ends: [u8; 2],
}

impl Literal {
    pub fn new(predicate: u16, first: u8, second: u8) -> Self {
        Self { predicate, ends: [first, second] }
    }

    #[inline]
    pub fn variables(self) -> u64 {
        1 << self.ends[0] | 1 << self.ends[1]
    }

    fn pattern(self, space: &Space<'_>) -> Pattern {
        let (predicate, [first, second]) = (PredicateId(self.predicate), self.ends.map(Variable));
        let binary = space.predicate(self.predicate).is(Predicate::BINARY);
        if binary { predicate.between(first, second) } else { predicate.of(first) }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Rule {
    pub head: Literal,
    body: [Literal; MOST_ATOMS],
    length: u8,
    causal: u8,
    /// The number of variables, once the rule is [`finished`](Self::finished).
    pub variables: u8,
    /// Once it is finished: its conditions on things that nothing ties to the head's subject, and one
    /// more if an input acts at once.
    pub unlinked: u8,
}

impl Rule {
    pub fn new(head: Literal, causal: bool) -> Self {
        Self { head, causal: causal.into(), ..Self::default() }
    }

    #[inline]
    pub fn body(&self) -> &[Literal] {
        &self.body[..self.length.into()]
    }

    pub fn body_mut(&mut self) -> &mut [Literal] {
        &mut self.body[..self.length.into()]
    }

    #[inline]
    pub fn is_causal(&self) -> bool {
        self.causal != 0
    }

    pub fn flip_timing(&mut self) {
        self.causal ^= 1;
    }

    pub fn push(&mut self, literal: Literal) -> Option<()> {
        *self.body.get_mut(usize::from(self.length))? = literal;
        self.length += 1;
        Some(())
    }

    pub fn remove(&mut self, at: usize) {
        self.length -= 1;
        self.body[at] = self.body[usize::from(self.length)];
    }

    pub fn body_variables(&self) -> u64 {
        self.body().iter().fold(0, |variables, literal| variables | literal.variables())
    }

    /// The variables that one atom alone mentions.
    pub fn dangling_variables(&self) -> u32 {
        let (mut once, mut again) = (self.head.variables(), 0);
        for literal in self.body() {
            (once, again) = (once | literal.variables(), again | (once & literal.variables()));
        }
        (once & !again).count_ones()
    }

    pub fn fresh_variable(&self) -> Option<u8> {
        let unused = !(self.body_variables() | self.head.variables());
        ones(unused)
            .next()
            .filter(|&variable| variable < VARIABLE_NAMES)
            .map(|variable| variable as u8)
    }

    /// The type of each variable, and `u8::MAX` for names not in use.
    pub fn types(&self, space: &Space<'_>) -> [u8; VARIABLE_NAMES] {
        let mut types = [u8::MAX; VARIABLE_NAMES];
        for literal in self.body().iter().chain([&self.head]) {
            for (end, type_id) in
                literal.ends.into_iter().zip(space.predicate(literal.predicate).types)
            {
                types[usize::from(end)] = type_id;
            }
        }
        types
    }

    pub fn head_family(&self, space: &Space<'_>) -> usize {
        space.predicate(self.head.predicate).family.into()
    }

    /// The families that the body reads.
    #[inline]
    pub fn families_read(&self, space: &Space<'_>) -> impl Iterator<Item = usize> {
        self.body().iter().filter_map(|literal| space.predicate(literal.predicate).family())
    }

    /// The rule with its body in join order and its variables numbered as they are bound, or `None`
    /// if it is unsafe, idle, self-contradictory or outside the template.
    pub fn finished(mut self, space: &Space<'_>, template: Option<&Template<'_>>) -> Option<Self> {
        let variables = self.body_variables();
        if self.head.variables() & !variables != 0
            || variables.count_ones() as usize > MOST_VARIABLES
            || space.predicate(self.head.predicate).is(Predicate::CANNOT_HEAD)
        {
            return None;
        }
        for at in (0..self.body().len()).rev() {
            let literal = self.body[at];
            let predicate = space.predicate(literal.predicate);
            let rivals = |other: &Literal| {
                other.ends == literal.ends
                    && predicate.family().is_some()
                    && space.predicate(other.predicate).family == predicate.family
            };
            if self.body[..at].contains(&literal) {
                self.remove(at);
            } else if literal == self.head
                || predicate.is(Predicate::UNUSED)
                || self.body[..at].iter().any(rivals)
            {
                return None;
            }
        }
        if template.is_some_and(|template| !self.fits(space, template)) {
            return None;
        }
        self.plan(space);
        Some(self)
    }

    fn fits(&self, space: &Space<'_>, template: &Template<'_>) -> bool {
        let types = self.types(space);
        let count = |type_id: u8| types.iter().filter(|&&other| other == type_id).count();
        self.length <= template.body_atoms
            && types.iter().all(|&type_id| {
                type_id == u8::MAX
                    || count(type_id) <= template.variables_of(TypeId(type_id.into())).into()
            })
    }

    /// Tests before it follows relations, and follows relations before it opens a new part.
    fn plan(&mut self, space: &Space<'_>) {
        let mut names = [0; VARIABLE_NAMES];
        let (mut bound, mut count, mut parts) = (0u64, 0, 0u8);
        // The effort of each literal, by which of its ends are bound.
        let mut efforts = [[0; 4]; MOST_ATOMS];
        for (efforts, literal) in efforts.iter_mut().zip(self.body()) {
            let predicate = space.predicate(literal.predicate);
            let spread = 2 * u32::from(predicate.spread);
            efforts[0] = (1 << 20) + spread;
            if predicate.is(Predicate::BINARY) {
                let [forward, backward] = [predicate.rows, predicate.columns]
                    .map(|count| 1 + spread / u32::from(count.max(1)));
                *efforts = [efforts[0] - 1, forward, backward, 0];
            }
        }
        for at in 0..self.body().len() {
            // Effort and place in one number, so that the least is found without branches.
            let ranked = (at..self.body().len()).map(|other| {
                let [first, second] = self.body[other].ends.map(|end| (bound >> end & 1) as usize);
                efforts[other][first + 2 * second] << 4 | other as u32
            });
            let next = ranked.fold(u32::MAX, u32::min) as usize % 16;
            self.body.swap(at, next);
            efforts.swap(at, next);
            // Background that is true of one object is how a rule names a constant.
            let opener = space.predicate(self.body[at].predicate);
            let is_constant = opener.is(Predicate::BACKGROUND) && opener.spread == 1;
            parts += u8::from(self.body[at].variables() & bound == 0 && !is_constant);
            for end in self.body[at].ends {
                if bound >> end & 1 == 0 {
                    (names[usize::from(end)], count, bound) = (count, count + 1, bound | 1 << end);
                }
            }
        }
        let rename =
            |literal: &mut Literal| literal.ends = literal.ends.map(|end| names[usize::from(end)]);
        self.body_mut().iter_mut().for_each(rename);
        rename(&mut self.head);
        (self.variables, self.unlinked) = (
            count,
            parts.saturating_sub(1) + self.unlinked_sensors(space) + self.is_instant_effect(space),
        );
    }

    /// 1 if it says that an input acts within its own step. A command that is only ever given when it is
    /// allowed would otherwise seem to bring its own precondition about.
    fn is_instant_effect(&self, space: &Space<'_>) -> u8 {
        let reads_input = || {
            self.body()
                .iter()
                .any(|literal| space.predicate(literal.predicate).is(Predicate::INPUT))
        };
        u8::from(!self.is_causal() && reads_input())
    }

    /// The sensors, other than the head's subject, that are picked out only by what they read.
    fn unlinked_sensors(&self, space: &Space<'_>) -> u8 {
        let (mut readers, mut reached) = (0u64, 1u64 << self.head.ends[0]);
        for literal in self.body() {
            let predicate = space.predicate(literal.predicate);
            match predicate.family().filter(|_| predicate.is(Predicate::BINARY)) {
                Some(family)
                    if predicate.types[0] != predicate.types[1] || space.sensed.has(family) =>
                {
                    readers |= 1 << literal.ends[0];
                    reached |= 1 << literal.ends[1];
                }
                _ if predicate.is(Predicate::BINARY) => reached |= literal.variables(),
                _ => {}
            }
        }
        let types = if readers & !reached == 0 { return 0 } else { self.types(space) };
        ones(readers & !reached).filter(|&variable| space.objects(types[variable]) > 1).count()
            as u8
    }

    /// An unfinished copy of a theory's rule, if it is small enough.
    pub fn read(rule: apperception_core::Rule<'_>, space: &Space<'_>) -> Option<Self> {
        let mut names = heapless::Vec::<Variable, VARIABLE_NAMES>::new();
        let mut literal = |pattern: Pattern| {
            let binary = space.predicate(pattern.predicate.0).is(Predicate::BINARY);
            let ends = [pattern.first, if binary { pattern.second } else { pattern.first }];
            let [first, second] = ends.map(|variable| {
                let known = names.iter().position(|&name| name == variable);
                known.or_else(|| names.push(variable).ok().map(|()| names.len() - 1))
            });
            Some(Literal::new(pattern.predicate.0, first? as u8, second? as u8))
        };
        let mut read = Self::new(literal(rule.head)?, rule.causal);
        rule.body().try_for_each(|pattern| read.push(literal(pattern)?))?;
        Some(read)
    }

    pub fn write(&self, space: &Space<'_>, theory: &mut List<'_, Statement>) -> Result<(), Full> {
        theory.extend(self.body().iter().map(|literal| Statement::If(literal.pattern(space))))?;
        let head = self.head.pattern(space);
        theory.push(if self.is_causal() { Statement::Next(head) } else { Statement::Then(head) })
    }
}
