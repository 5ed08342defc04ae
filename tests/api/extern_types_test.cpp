#include <unistd.h>

#include <boost/serialization/string.hpp>
#include <boost/serialization/unique_ptr.hpp>
#include <filesystem>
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

TEST_F(Embedding, AJournalRecordsTheObjectsOfAPool) {
  Int runs = 0;
  runtime.define_type<Note>("Note");
  runtime.define("shout", [&](const Note& note) {
    ++runs;
    return Note(note.text + '!');
  });
  const std::string text = R"(
    extern type Note;
    extern fn shout(note: Note) -> Note;
    chor go(notes: [Note]@A) -> [Note]@World { farm(notes, World, shout) ~> World })";
  int process = getpid();
  MPI_Bcast(&process, 1, MPI_INT, 0, MPI_COMM_WORLD);
  const std::string path = ::testing::TempDir() + "lqc-journal-" + std::to_string(process);
  const std::vector notes = {Note(""), Note("a"), Note("ab")};
  const std::vector shouts = {Note("!"), Note("a!"), Note("ab!")};

  Program program = compile(text);
  program.open_journal(path);
  EXPECT_EQ(program.call<std::vector<Note>>("go", notes), shouts);
  Program edited = compile(text + "fn unused() {}");
  EXPECT_THAT(error_of([&] { edited.open_journal(path); }), HasSubstr("in use by another job"));
  program = compile("");
  EXPECT_THAT(error_of([&] { edited.open_journal(path); }), HasSubstr("pass `accept_edits`"));
  edited.open_journal(path, true);
  EXPECT_EQ(edited.call<std::vector<Note>>("go", notes), shouts);
  EXPECT_EQ(program.call<Int>("total", runs), 3);
  if (rank == 0) std::filesystem::remove(path);
}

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
