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

pub struct Definitions {
    /// The fields of the topic's message, and then those of each message that it holds.
    pub messages: Vec<Vec<Field>>,
}

/// Some writers leave these out.
const BUILT_IN: &str = "MSG: builtin_interfaces/Time\nint32 sec\nuint32 nanosec\n\
    MSG: builtin_interfaces/Duration\nint32 sec\nuint32 nanosec";
const STAMPS: [&str; 2] = ["std_msgs/Header", "builtin_interfaces/Time"];

/// The text that defines one type.
struct Section<'a> {
    /// As `package/Type`.
    name: String,
    /// Each field's declared type, and its name.
    fields: Vec<(&'a str, &'a str)>,
}

fn sections<'a>(name: &str, text: &'a str) -> Result<Vec<Section<'a>>, String> {
    let section =
        |name: &str| Section { name: name.trim().replace("/msg/", "/"), fields: Vec::new() };
    let (mut done, mut open) = (Vec::new(), section(name));
    for line in text.lines().chain(BUILT_IN.lines()) {
        let line = line.split('#').next().unwrap_or("").trim();
        let mut words = line.split_whitespace();
        if let Some(name) = line.strip_prefix("MSG:") {
            done.push(std::mem::replace(&mut open, section(name)));
        } else if line == "---" {
            return Err(format!("{name} belongs to a service or an action"));
        } else if let Some((declared, name)) = words.next().zip(words.next()) {
            let is_constant =
                name.contains('=') || words.next().is_some_and(|word| word.starts_with('='));
            open.fields.extend((!is_constant).then_some((declared, name)));
        }
    }
    done.push(open);
    Ok(done)
}

/// The section that `user` means by a type's name. A name with no package is one of its own package.
fn resolve(sections: &[Section<'_>], user: &str, name: &str) -> Option<usize> {
    let named = |wanted: &str| sections.iter().position(|section| section.name == wanted);
    if name.contains('/') {
        return named(&name.replace("/msg/", "/"));
    }
    let package = user.split('/').next().unwrap_or(user);
    let is_called = |section: &&Section<'_>| section.name.rsplit('/').next() == Some(name);
    let mut elsewhere = sections.iter().filter(is_called).map(|section| section.name.as_str());
    named(&format!("{package}/{name}")).or_else(|| {
        let first = elsewhere.next()?;
        named(first).filter(|_| elsewhere.all(|other| other == first))
    })
}

impl Definitions {
    /// Reads the definition of the type `name`, or says why it cannot be used.
    pub fn parse(name: &str, text: &str) -> Result<Self, String> {
        let sections = sections(name, text)?;
        // The sections that the message needs, in the order that it comes to them.
        let (mut needed, mut messages) = (vec![0], Vec::new());
        while let Some(section) = needed.get(messages.len()).map(|&at| &sections[at]) {
            let mut fields = Vec::new();
            for &(declared, name) in &section.fields {
                let (base, repeat) =
                    match declared.strip_suffix(']').and_then(|array| array.split_once('[')) {
                        Some((base, length)) => {
                            (base, length.parse().map_or(Repeat::Sequence, Repeat::Fixed))
                        }
                        None => (declared, Repeat::Once),
                    };
                let (kind, is_stamp) = match (
                    primitive(base),
                    resolve(&sections, &section.name, base),
                ) {
                    (Some(kind), _) => (kind, false),
                    (_, Some(at)) => {
                        let index =
                            needed.iter().position(|&known| known == at).unwrap_or(needed.len());
                        needed.extend((index == needed.len()).then_some(at));
                        (Kind::Message(index), STAMPS.contains(&sections[at].name.as_str()))
                    }
                    _ if base.starts_with("wstring") => {
                        return Err(format!(
                            "its field {name} is a wstring, which each DDS vendor encodes in its own way"
                        ));
                    }
                    _ => {
                        return Err(format!(
                            "the bag does not define {base}, the type of its field {name}"
                        ));
                    }
                };
                fields.push(Field { name: name.to_owned(), kind, repeat, is_stamp });
            }
            messages.push(fields);
        }
        Ok(Self { messages })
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
