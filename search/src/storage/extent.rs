//! Counts a signature's types and predicates, which gives the next free id of each.

use apperception_core::Statement;

/// How many types and predicates a signature declares.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Extent {
    pub types: usize,
    pub predicates: usize,
}

impl Extent {
    pub fn of(statements: &[Statement]) -> Self {
        statements.iter().fold(Self::default(), |extent, statement| match statement {
            Statement::Objects(type_id, _) => {
                Self { types: extent.types.max(type_id.index() + 1), ..extent }
            }
            Statement::Unary(..) | Statement::Binary(..) => {
                Self { predicates: extent.predicates + 1, ..extent }
            }
            _ => extent,
        })
    }
}
