//! HTML in which users' text cannot become markup.
//!
//! An [`Html`] is made only by [`html!`], from a literal and from values that are escaped on their
//! way in. So there is no way to put a column's name or a reading on a page unescaped.

use std::fmt::{self, Display, Formatter, Write};

/// A piece of a page.
#[derive(Clone, Default)]
pub struct Html(String);

/// Fills the `{name}`s of a literal, as `format!` does, with `name` or `name = value`.
///
/// Text is escaped, and is safe in an element or in a quoted attribute. [`Html`] goes in as it is.
macro_rules! html {
    (@value $name:ident) => { $name };
    (@value $name:ident $value:expr) => { $value };
    ($markup:literal $(, $name:ident $(= $value:expr)?)* $(,)?) => {
        // `concat!` stops the literal from capturing a variable, which would not be escaped.
        $crate::commands::report::html::Html::from_macro(format_args!(
            concat!($markup)
            $(, $name = $crate::commands::report::html::Escaped(&html!(@value $name $($value)?)))*
        ))
    };
}
pub(super) use html;

impl Html {
    /// For [`html!`] alone.
    pub fn from_macro(markup: fmt::Arguments<'_>) -> Self {
        Self(markup.to_string())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn push(&mut self, more: Self) {
        self.0.push_str(&more.0);
    }

    /// A whole page, which runs no script and fetches nothing.
    pub fn page(title: &str, style: &'static str, body: &Self) -> String {
        let page = html!(
            r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
{body}</body>
</html>
"#,
            title,
            style = Self(style.into()),
            body,
        );
        page.0
    }
}

impl FromIterator<Html> for Html {
    fn from_iter<I: IntoIterator<Item = Html>>(pieces: I) -> Self {
        Self(pieces.into_iter().map(|Html(markup)| markup).collect())
    }
}

/// What [`html!`] takes as a value.
pub trait Content {
    fn write(&self, page: &mut Formatter<'_>) -> fmt::Result;
}

impl Content for Html {
    fn write(&self, page: &mut Formatter<'_>) -> fmt::Result {
        page.write_str(&self.0)
    }
}

impl Content for str {
    fn write(&self, page: &mut Formatter<'_>) -> fmt::Result {
        self.chars().try_for_each(|letter| match letter {
            '&' => page.write_str("&amp;"),
            '<' => page.write_str("&lt;"),
            '>' => page.write_str("&gt;"),
            '"' => page.write_str("&quot;"),
            '\'' => page.write_str("&#x27;"),
            _ => page.write_char(letter),
        })
    }
}

impl Content for String {
    fn write(&self, page: &mut Formatter<'_>) -> fmt::Result {
        self.as_str().write(page)
    }
}

impl<T: Content + ?Sized> Content for &T {
    fn write(&self, page: &mut Formatter<'_>) -> fmt::Result {
        (**self).write(page)
    }
}

/// `None` is left out.
impl<T: Content> Content for Option<T> {
    fn write(&self, page: &mut Formatter<'_>) -> fmt::Result {
        self.as_ref().map_or(Ok(()), |content| content.write(page))
    }
}

/// Numbers need no escaping, and take a precision such as `{x:.1}`.
macro_rules! numbers_are_content {
    ($($number:ty),*) => {$(
        impl Content for $number {
            fn write(&self, page: &mut Formatter<'_>) -> fmt::Result {
                Display::fmt(self, page)
            }
        }
    )*};
}
numbers_are_content!(u32, u64, usize, isize, f32, f64);

/// A value on its way into [`html!`].
pub struct Escaped<'a>(pub &'a dyn Content);

impl Display for Escaped<'_> {
    fn fmt(&self, page: &mut Formatter<'_>) -> fmt::Result {
        self.0.write(page)
    }
}

#[test]
fn text_is_escaped_once_however_deep_it_is_nested() {
    let name = "<a href='x'>\"&";
    let cell = html!("<td>{name} {level:.1}</td>", name, level = 2.0_f32);
    assert_eq!(
        html!("<tr>{cell}{nothing}</tr>", cell, nothing = None::<&str>).0,
        "<tr><td>&lt;a href=&#x27;x&#x27;&gt;&quot;&amp; 2.0</td></tr>"
    );
}
