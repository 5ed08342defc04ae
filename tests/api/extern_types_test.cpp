#include <boost/serialization/string.hpp>
#include <boost/serialization/unique_ptr.hpp>
#include <lqc/serialization.hpp>

#include "api/embedding.hpp"

namespace lqc::test {
namespace {

int live_notes = 0;

struct Note {
  explicit Note(std::string text = "") : text(std::move(text)) { ++live_notes; }
  Note(const Note& other) : Note(other.text) {}
  Note& operator=(const Note&) = default;
  ~Note() { --live_notes; }
  bool operator==(const Note&) const = default;

  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    archive & text;
  }

  std::string text;
};

/// It cannot be copied, and only Boost may make an empty one.
class Sealed {
 public:
  explicit Sealed(const std::string& text) : note_(std::make_unique<Note>(text)) {}
  const std::string& text() const { return note_->text; }

 private:
  friend class boost::serialization::access;
  Sealed() = default;
  template <class Archive>
  void serialize(Archive& archive, unsigned /*version*/) {
    archive & note_;
  }

  std::unique_ptr<Note> note_;
};

TEST_F(Embedding, AnExternTypeIsSentScatteredAndFarmed) {
  runtime.define_type<Note>("Note");
  runtime.define("shout", [](const Note& note) { return Note(note.text + '!'); });
  runtime.define("sign", [](Note& note, Int number) { note.text += std::to_string(number); });
  {
    Program program = compile(R"(
      extern type Note;
      extern pure fn shout(note: Note) -> Note;
      extern fn sign(inout note: Note, number: int);
      chor send(note: Note@A) -> (Note, Note)@B {
        let sent = note ~> B;
        B.{ var signed = sent; sign(&signed, 1); (sent, signed) }
      }
      chor spread(notes: [Note]@A) -> [Note]@B {
        let parts = scatter(notes, World);
        gather(each World.map(parts, shout), B)
      }
      chor pool(notes: [Note]@A) -> [Note]@A { farm(notes, Rest, shout) }
      chor agree(note: Note@World) {})");
    const std::vector notes = {Note("a"), Note("b")};
    const std::vector shouted = {Note("a!"), Note("b!")};
    EXPECT_EQ((program.call<std::pair<Note, Note>>("send", notes[0])),
              only_at(1, std::pair(Note("a"), Note("a1"))));
    EXPECT_EQ(program.call<std::vector<Note>>("spread", notes), only_at(1, shouted));
    EXPECT_EQ(program.call<std::vector<Note>>("pool", notes), only_at(0, shouted));
    EXPECT_EQ(error_of([&] { program.call("agree", notes[0]); }), "no error");
    EXPECT_THAT(error_of([&] { program.call("agree", notes[rank % 2]); }),
                HasSubstr("it differs between rank 0 and rank 1"));
    EXPECT_THAT(
        error_of([&] { program.call("agree", Sealed("")); }),
        AllOf(HasSubstr("expected `Note`, found an object of the type"), HasSubstr("::Sealed`")));
  }
  EXPECT_EQ(live_notes, 0);
}

TEST_F(Embedding, AnExternTypeNeedsNothingButSerialization) {
  runtime.define("seal", [](const std::string& text) { return Sealed(text); });
  runtime.define_type<Sealed>("Box");
  Program program = compile(R"(
    extern type Box;
    extern fn seal(text: string) -> Box;
    chor pass(box: Box@A) -> [Box]@B { A.[box, seal("made")] ~> B })");
  const auto boxes = program.call<std::vector<Sealed>>("pass", Sealed("given"));
  EXPECT_EQ(boxes ? boxes->at(0).text() + boxes->at(1).text() : "", rank == 1 ? "givenmade" : "");

  runtime.define("seal", [](const std::string& text) { return Note(text); });
  EXPECT_THAT(error_of([&] { compile("extern type Box; extern fn seal(text: string) -> Box;"); }),
              AllOf(HasSubstr("error[type-mismatch]"), HasSubstr("::Note`")));
}

}  // namespace
}  // namespace lqc::test
