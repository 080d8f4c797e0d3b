//! Validates a theory and writes its [`Program`](crate::steps::program::Program).
//!
//! Every index in the tables is checked here, which is why evaluation cannot go out of bounds.

use crate::steps::program::*;
use crate::{MAX_BODY_ATOMS, MAX_VARIABLES, Pattern, PredicateId, Statement, TypeId};
use crate::{TheoryError, TheoryFault};
use bytemuck::{Pod, cast_slice_mut};

/// Keeps bit addresses within a `u32`.
const MAX_STATE_WORDS: u64 = (1 << 27) - 1;
/// Bounds the work of `measure`, which has no table in which to look up a type's size.
const MAX_TYPES: usize = 1024;

/// Counts what the tables must hold, using no storage.
pub(crate) fn measure(theory: &[Statement]) -> Result<Sizes, TheoryError> {
    let mut sizes = Sizes::default();
    let (mut state, mut body, mut variables) = (0u64, 0, 0);
    let last_objects =
        theory.iter().rposition(|statement| matches!(statement, Statement::Objects(..)));
    let declarations = &theory[..last_objects.map_or(0, |at| at + 1)];
    for statement in theory {
        match *statement {
            Statement::Objects(type_id, count) => {
                sizes.types = sizes.types.max(type_id.index() + 1);
                sizes.objects += usize::from(count);
            }
            Statement::Unary(_, type_id) => {
                sizes.predicates += 1;
                state += objects(declarations, type_id).div_ceil(32);
            }
            Statement::Binary(_, rows, columns) => {
                sizes.predicates += 1;
                state += objects(declarations, rows) * objects(declarations, columns).div_ceil(32);
            }
            Statement::Either(_) => {
                (sizes.xors, sizes.members) = (sizes.xors + 1, sizes.members + 1)
            }
            Statement::Or(_) => sizes.members += 1,
            Statement::Initially(..) => sizes.starts += 1,
            Statement::If(pattern) => {
                body += 1;
                variables |= 1u32 << (pattern.first.0 % 32) | 1 << (pattern.second.0 % 32);
            }
            Statement::Then(_) | Statement::Next(_) => {
                sizes.has_static_rules |= matches!(statement, Statement::Then(_));
                sizes.joins += 1;
                sizes.lookups += core::mem::take(&mut body);
                sizes.levels += core::mem::take(&mut variables).count_ones() as usize;
            }
            Statement::Input(_) | Statement::Unique(_) | Statement::Background(_) => {}
        }
        if state > MAX_STATE_WORDS || sizes.types > MAX_TYPES || sizes.objects > 1 << 24 {
            return Err(TheoryError::TooLarge);
        }
    }
    sizes.state = state as usize;
    Ok(sizes)
}

fn objects(declarations: &[Statement], type_id: TypeId) -> u64 {
    let count = |statement: &Statement| match *statement {
        Statement::Objects(added_to, count) if added_to == type_id => u64::from(count),
        _ => 0,
    };
    declarations.iter().map(count).sum()
}

/// The next `entries` of `storage`, as a table.
pub(crate) fn take<'a, T: Pod>(storage: &mut &'a mut [u32], entries: usize) -> &'a mut [T] {
    let (table, rest) = core::mem::take(storage).split_at_mut(words::<T>(entries));
    *storage = rest;
    cast_slice_mut(table)
}

/// Writes the tables of `theory`, which `measure` found to have `sizes`.
pub(crate) fn compile(
    theory: &[Statement],
    sizes: &Sizes,
    mut storage: &mut [u32],
) -> Result<(), TheoryError> {
    storage.fill(0);
    let mut compiler = Compiler {
        types: take(&mut storage, sizes.types),
        matrices: take(&mut storage, sizes.predicates),
        xors: take(&mut storage, sizes.xors),
        members: take(&mut storage, sizes.members),
        joins: take(&mut storage, sizes.joins),
        levels: take(&mut storage, sizes.levels),
        lookups: take(&mut storage, sizes.lookups),
        starts: take(&mut storage, sizes.starts),
        background: take(&mut storage, sizes.state),
        done: Sizes::default(),
    };
    compiler.number_objects(theory)?;
    // Two passes, since a later statement can make a predicate background or input.
    for pass in [Compiler::declare, Compiler::assert] {
        for at in 0..theory.len() {
            pass(&mut compiler, theory, at)
                .map_err(|fault| TheoryError::Malformed { at, fault })?;
        }
    }
    Ok(())
}

struct Compiler<'a> {
    types: &'a mut [Span],
    matrices: &'a mut [Matrix],
    xors: &'a mut [Span],
    members: &'a mut [u32],
    joins: &'a mut [Join],
    levels: &'a mut [Level],
    lookups: &'a mut [Lookup],
    starts: &'a mut [Start],
    background: &'a mut [u32],
    /// The entries written so far.
    done: Sizes,
}

fn require(holds: bool, fault: TheoryFault) -> Result<(), TheoryFault> {
    if holds { Ok(()) } else { Err(fault) }
}

fn push<T>(table: &mut [T], length: &mut usize, entry: T) {
    table[*length] = entry;
    *length += 1;
}

impl Compiler<'_> {
    fn number_objects(&mut self, theory: &[Statement]) -> Result<(), TheoryError> {
        for statement in theory {
            if let Statement::Objects(type_id, count) = *statement {
                self.types[type_id.index()].end += u32::from(count);
            }
        }
        let mut start = 0;
        for span in self.types.iter_mut() {
            u16::try_from(span.end).map_err(|_| TheoryError::TooLarge)?;
            *span = Span { start, end: start + span.end };
            start = span.end;
        }
        Ok(())
    }

    fn matrix(&mut self, predicate: PredicateId) -> Result<&mut Matrix, TheoryFault> {
        self.matrices[..self.done.predicates]
            .get_mut(predicate.index())
            .ok_or(TheoryFault::Undeclared)
    }

    fn declare(&mut self, theory: &[Statement], at: usize) -> Result<(), TheoryFault> {
        match theory[at] {
            Statement::Objects(type_id, _) => {
                require(type_id.index() <= self.done.types, TheoryFault::OutOfOrder)?;
                self.done.types = self.done.types.max(type_id.index() + 1);
            }
            Statement::Unary(predicate, type_id) => {
                self.add_predicate(predicate, [type_id, type_id], 0)?
            }
            Statement::Binary(predicate, first, second) => {
                self.add_predicate(predicate, [first, second], BINARY)?
            }
            Statement::Input(predicate) => self.matrix(predicate)?.flags |= INPUT,
            Statement::Either(predicate) => {
                let continued = matches!(theory.get(at + 1), Some(Statement::Or(_)));
                require(continued, TheoryFault::IncompleteXor)?;
                let start = self.done.members as u32;
                push(self.xors, &mut self.done.xors, Span { start, end: start });
                self.add_alternative(predicate)?;
            }
            Statement::Or(predicate) => {
                let open = matches!(theory[..at], [.., Statement::Either(_) | Statement::Or(_)]);
                require(open, TheoryFault::IncompleteXor)?;
                self.add_alternative(predicate)?;
            }
            Statement::Unique(predicate) => {
                require(self.matrix(predicate)?.is(BINARY), TheoryFault::IllTyped)?;
                self.constrain(predicate, UNIQUE)?;
            }
            Statement::Background(atom) => {
                self.matrix(atom.predicate)?.flags |= BACKGROUND;
                locate(self.matrices, atom).ok_or(TheoryFault::Undeclared)?.set(self.background);
            }
            Statement::Initially(_, atom) => _ = self.matrix(atom.predicate)?,
            Statement::If(pattern) | Statement::Then(pattern) | Statement::Next(pattern) => {
                self.matrix(pattern.predicate)?;
            }
        }
        Ok(())
    }

    fn add_predicate(
        &mut self,
        predicate: PredicateId,
        types: [TypeId; 2],
        flags: u32,
    ) -> Result<(), TheoryFault> {
        require(predicate.index() == self.done.predicates, TheoryFault::OutOfOrder)?;
        require(
            types.iter().all(|type_id| type_id.index() < self.done.types),
            TheoryFault::Undeclared,
        )?;
        let [subjects, columns] = types.map(|type_id| self.types[type_id.index()].len() as u16);
        let rows = if flags == BINARY { subjects } else { 1 };
        let offset = self.done.state as u32;
        let matrix = Matrix { offset, rows, columns, types: types.map(|type_id| type_id.0), flags };
        self.done.state = matrix.words().end;
        push(self.matrices, &mut self.done.predicates, matrix);
        Ok(())
    }

    fn constrain(&mut self, predicate: PredicateId, kind: u32) -> Result<(), TheoryFault> {
        let matrix = self.matrix(predicate)?;
        if matrix.is(IN_XOR | UNIQUE) {
            matrix.flags |= IN_SEVERAL_CONSTRAINTS;
        }
        matrix.flags |= kind;
        Ok(())
    }

    fn add_alternative(&mut self, predicate: PredicateId) -> Result<(), TheoryFault> {
        let added = *self.matrix(predicate)?;
        let xor = &mut self.xors[self.done.xors - 1];
        let earlier = &self.members[xor.range()];
        require(!earlier.contains(&predicate.0.into()), TheoryFault::IncompleteXor)?;
        let first = earlier.first().map_or(added, |&first| self.matrices[first as usize]);
        let alike = first.types == added.types && first.is(BINARY) == added.is(BINARY);
        require(alike, TheoryFault::IllTyped)?;
        xor.end += 1;
        push(self.members, &mut self.done.members, predicate.0.into());
        self.constrain(predicate, IN_XOR)
    }

    fn assert(&mut self, theory: &[Statement], at: usize) -> Result<(), TheoryFault> {
        match theory[at] {
            Statement::Initially(episode, atom) => {
                let given = self.matrix(atom.predicate)?.is(INPUT | BACKGROUND);
                require(!given, TheoryFault::AssertsGiven)?;
                let episode = u32::from(episode);
                let last = self.starts[..self.done.starts].last();
                require(last.is_none_or(|last| last.episode <= episode), TheoryFault::OutOfOrder)?;
                let bit = locate(self.matrices, atom).ok_or(TheoryFault::Undeclared)?;
                push(self.starts, &mut self.done.starts, Start { episode, bit });
            }
            Statement::If(_) => {
                use Statement::{If, Next, Then};
                let continued = matches!(theory.get(at + 1), Some(If(_) | Then(_) | Next(_)));
                require(continued, TheoryFault::IncompleteRule)?;
            }
            Statement::Then(_) | Statement::Next(_) => {
                let before = theory[..at]
                    .iter()
                    .rposition(|statement| !matches!(statement, Statement::If(_)));
                let start = before.map_or(0, |before| before + 1);
                require(start < at, TheoryFault::IncompleteRule)?;
                require(at - start <= MAX_BODY_ATOMS, TheoryFault::RuleTooLarge)?;
                crate::rules(&theory[start..=at]).try_for_each(|rule| self.add_rule(rule))?;
            }
            _ => {}
        }
        Ok(())
    }

    /// The variables of a pattern, the same one twice if it is unary.
    fn ends(&self, pattern: Pattern) -> [usize; 2] {
        let binary = self.matrices[pattern.predicate.index()].is(BINARY);
        [pattern.first, if binary { pattern.second } else { pattern.first }]
            .map(|variable| variable.index())
    }

    fn variable_types(
        &self,
        rule: crate::Rule<'_>,
    ) -> Result<[Option<u16>; MAX_VARIABLES], TheoryFault> {
        let mut types = [None; MAX_VARIABLES];
        for (pattern, is_head) in
            rule.body().map(|pattern| (pattern, false)).chain([(rule.head, true)])
        {
            let matrix = &self.matrices[pattern.predicate.index()];
            require(matrix.is(BINARY) || pattern.second.0 == 0, TheoryFault::IllTyped)?;
            for (variable, type_id) in self.ends(pattern).into_iter().zip(matrix.types) {
                let known = types.get_mut(variable).ok_or(TheoryFault::RuleTooLarge)?;
                require(known.is_some() || !is_head, TheoryFault::Unsafe)?;
                require(*known.get_or_insert(type_id) == type_id, TheoryFault::IllTyped)?;
            }
        }
        Ok(types)
    }

    /// Binds next the variable that the bound ones narrow most. A row is cheap to intersect and a
    /// column is not, so a relation is best followed from its subject.
    fn binding_priority(&self, rule: crate::Rule<'_>, variable: usize, bound: u32) -> i32 {
        let is_bound = |other: usize| bound >> other & 1 != 0;
        let pull = |pattern: Pattern| match self.ends(pattern) {
            [first, second] if first == variable && second == variable => 1,
            [first, second] if second == variable && is_bound(first) => 1024,
            [first, second] if first == variable && is_bound(second) => 256,
            [_, second] if second == variable => -4,
            [first, _] if first == variable => 2,
            _ => 0,
        };
        rule.body().map(pull).sum()
    }

    fn add_rule(&mut self, rule: crate::Rule<'_>) -> Result<(), TheoryFault> {
        let types = self.variable_types(rule)?;
        let head = self.matrix(rule.head.predicate)?;
        require(!head.is(INPUT | BACKGROUND), TheoryFault::AssertsGiven)?;
        head.flags |= if rule.causal { CAUSAL_HEAD } else { STATIC_HEAD };

        let first_level = self.done.levels as u32;
        let (mut level_of, mut bound) = ([0u8; MAX_VARIABLES], 0u32);
        while let Some((variable, type_id)) = (0..MAX_VARIABLES)
            .filter_map(|variable| {
                Some((variable, types[variable].filter(|_| bound >> variable & 1 == 0)?))
            })
            .max_by_key(|&(variable, _)| self.binding_priority(rule, variable, bound))
        {
            level_of[variable] = bound.count_ones() as u8;
            bound |= 1 << variable;
            let first_lookup = self.done.lookups;
            let mut ends_of_kinds = [0; 2];
            for (narrowing, end) in [true, false].into_iter().zip(&mut ends_of_kinds) {
                for pattern in rule.body() {
                    let [first, second] = self.ends(pattern);
                    let ready = (first == variable || second == variable)
                        && bound >> first & bound >> second & 1 != 0;
                    let lookup = self.lookup(pattern, &level_of);
                    let unary = !self.matrices[pattern.predicate.index()].is(BINARY);
                    if ready && narrowing == (unary || first != variable) {
                        push(self.lookups, &mut self.done.lookups, lookup);
                    }
                }
                *end = (self.done.lookups - first_lookup) as u8;
            }
            let [narrowing_end, lookups] = ends_of_kinds;
            let objects = self.types[usize::from(type_id)].len() as u16;
            let level =
                Level { first_lookup: first_lookup as u32, objects, narrowing_end, lookups };
            push(self.levels, &mut self.done.levels, level);
        }
        let head = self.lookup(rule.head, &level_of);
        let levels = bound.count_ones() as u16;
        let join = Join { head, first_level, levels, causal: rule.causal.into() };
        push(self.joins, &mut self.done.joins, join);
        Ok(())
    }

    fn lookup(&self, pattern: Pattern, level_of: &[u8; MAX_VARIABLES]) -> Lookup {
        let matrix = &self.matrices[pattern.predicate.index()];
        let [row, column] = self.ends(pattern).map(|variable| level_of[variable]);
        let stride = if matrix.is(BINARY) { matrix.stride() as u16 } else { 0 };
        Lookup { offset: matrix.offset, stride, row, column }
    }
}
