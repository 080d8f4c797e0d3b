//! The most that the readers of logs accept. Past a limit, the error names it.

/// Bytes in one row of a table.
pub const ROW_BYTES: usize = 1 << 20;
/// The bytes that one byte of gzip may unpack to, on average. Logs reach about 50, and bombs 1,000.
pub const UNPACKING_RATIO: u64 = 500;
/// Bytes in a workbook, which is read whole, and in one record or chunk of a bag.
pub const PACKED_BYTES: usize = 256 << 20;
/// Elements in an array whose elements become columns. A longer one is a scan or an image.
pub const ARRAY_LENGTH: usize = 64;
/// Bytes in a name that is put together from parts, as in a bag or a value change dump.
pub const NAME_BYTES: usize = 4096;
/// Columns from one topic of a bag. Further ones are left out, so that they spoil no other topic.
pub const TOPIC_COLUMNS: usize = 1024;
/// Columns in a table.
pub const COLUMNS: usize = 4096;
/// Cells in a table that is read whole. Following a table has no such limit.
pub const CELLS: usize = 100_000_000;
