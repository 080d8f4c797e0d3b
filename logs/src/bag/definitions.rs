//! ROS 2 message definitions, in the concatenated `ros2msg` form that a bag carries.

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Bool,
    Unsigned(usize),
    Signed(usize),
    Float(usize),
    Text,
    /// Another message, by its index.
    Message(usize),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Repeat {
    Once,
    Fixed(usize),
    /// The length comes first.
    Sequence,
}

pub struct Field {
    pub name: String,
    pub kind: Kind,
    pub repeat: Repeat,
    /// A header or a stamp, which says when and where rather than what.
    pub is_stamp: bool,
}

/// The fields of a message, and then those of each message that it holds.
pub struct Definitions(pub Vec<Vec<Field>>);

/// Some writers leave these out.
const BUILT_IN: &str = "\n===\nMSG: builtin_interfaces/Time\nint32 sec\nuint32 nanosec\n\
    ===\nMSG: builtin_interfaces/Duration\nint32 sec\nuint32 nanosec";

fn last_part(name: &str) -> &str {
    name.rsplit('/').next().unwrap_or(name)
}

impl Definitions {
    pub fn parse(text: &str) -> Option<Self> {
        let text = Some(text).filter(|text| !text.trim().is_empty())?.to_owned() + BUILT_IN;
        let mut sections = vec![(String::new(), Vec::new())];
        for line in text.lines().map(|line| line.split('#').next().unwrap_or("").trim()) {
            if let Some(name) = line.strip_prefix("MSG:") {
                sections.push((name.trim().replace("/msg/", "/"), Vec::new()));
            } else if let Some((kind, rest)) = line.split_once(char::is_whitespace) {
                let mut words = rest.split_whitespace();
                let name = words.next()?;
                let is_constant =
                    name.contains('=') || words.next().is_some_and(|word| word.starts_with('='));
                sections.last_mut()?.1.extend((!is_constant).then_some((kind, name)));
            }
        }
        let message = |name: &str| {
            let name = name.replace("/msg/", "/");
            let by_last_part =
                || sections.iter().position(|(section, _)| last_part(section) == last_part(&name));
            sections.iter().position(|(section, _)| *section == name).or_else(by_last_part)
        };
        let field = |&(declared, name): &(&str, &str)| {
            let (base, repeat) =
                match declared.strip_suffix(']').and_then(|array| array.split_once('[')) {
                    Some((base, length)) => {
                        (base, length.parse().map_or(Repeat::Sequence, Repeat::Fixed))
                    }
                    None => (declared, Repeat::Once),
                };
            let kind = primitive(base).or_else(|| message(base).map(Kind::Message))?;
            let is_stamp = matches!(last_part(base), "Header" | "Time");
            Some(Field { name: name.to_owned(), kind, repeat, is_stamp })
        };
        sections
            .iter()
            .map(|(_, fields)| fields.iter().map(field).collect())
            .collect::<Option<_>>()
            .map(Self)
    }
}

fn primitive(name: &str) -> Option<Kind> {
    let bytes = |prefix: &str| {
        let bits: usize = name.strip_prefix(prefix)?.parse().ok()?;
        [8, 16, 32, 64].contains(&bits).then_some(bits / 8)
    };
    match name.split('<').next()? {
        "bool" => Some(Kind::Bool),
        "byte" | "char" => Some(Kind::Unsigned(1)),
        "string" => Some(Kind::Text),
        "float32" | "float64" => bytes("float").map(Kind::Float),
        _ => bytes("uint").map(Kind::Unsigned).or(bytes("int").map(Kind::Signed)),
    }
}
