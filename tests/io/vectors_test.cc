// Files of vectors, as other tools and people save them.

#include "tests/io/support.h"

namespace schurvec {
namespace {

// "x|y: 0.5 1 / 2 3", or the error.
std::string SpellVectors(const absl::StatusOr<VectorsFile>& file) {
  if (!file.ok()) return file.status().ToString();
  std::string text = Joined(file->names) + ":";
  for (size_t row = 0; row < file->rows(); ++row)
    absl::StrAppend(&text, row == 0 ? " " : " / ", absl::StrJoin(file->Row(row), " "));
  return text;
}

std::string VectorsInFile(const std::string& name, const std::string& bytes) {
  return SpellVectors(ReadVectors(Input::FromBytes(name, bytes)));
}

TEST(Vectors, EveryWayOfSavingGivesTheSameRows) {
  for (
      const char* file :
      {"name,d0,d1\nx y,0.5,-1\nz,2.25,3\n", "x y,0.5,-1\nz,2.25,3\n",
       ",0,1\nx y,0.5,-1\nz,2.25,3\n", "word,0,1\nx y,0.5,-1\nz,2.25,3\n",
       ",name,d0,d1\n0,x y,0.5,-1\n1,z,2.25,3\n", "0,x y,0.5,-1\n1,z,2.25,3\n",
       "0,1,id\n0.5,-1,x y\n2.25,3,z\n", "\"V1\",\"V2\"\n\"x y\",0.5,-1\n\"z\",2.25,3\n",
       "Vectors, 2020\n\nname;d0;d1\nx y;0,5;-1\nz;2,25;3\n",
       "sep=,\nname,x,y\nx y,\"0,5\",-1\nz,\"2,25\",3\n",
       "d1,degree,label,name,d0\n-1,7,p,x y,0.5\n3,8,q,z,2.25\n",
       "name,x,y,class\nx y,0.5,-1,1\nz,2.25,3,0\n",
       "name,vector\nx y,\"[0.5,-1]\"\nz,\"[2.25,3]\"\n",
       "embedding,title,id\n\"{0.5, -1}\",Up,x y\n\"[2.25\n 3.]\",Heat,z\n",
       "x y\t0.5,-1\nz\t2.25,3\n", "x y\t0.5 -1\nz\t2.25 3\n",
       "{\"name\": \"x y\", \"vector\": [0.5, -1]}\n{\"vector\": [2.25, 3], \"name\": \"z\"}\n",
       R"([{"id": "x y", "tags": [1], "embedding": [0.5, -1]}, {"id": "z", "embedding": [2.25, 3]}])"}) {
    for (const char* name : {"a.csv", "a.tsv", "a.txt"})
      EXPECT_EQ(VectorsInFile(name, file), "x y|z: 0.5 -1 / 2.25 3") << name << "\n" << file;
  }
}

TEST(Vectors, NumbersMayBeNamesOrValues) {
  EXPECT_EQ(VectorsInFile("a.csv", "7,0.5,1\n3,2,3\n"), "7|3: 0.5 1 / 2 3");
  EXPECT_EQ(VectorsInFile("a.csv", ",index,0,1\n0,7,0.5,1\n1,3,2,3\n"), "7|3: 0.5 1 / 2 3");
  EXPECT_EQ(VectorsInFile("a.csv", "x,0,1\ny,2,3\n"), "x|y: 0 1 / 2 3");
  EXPECT_EQ(VectorsInFile("a", "2 1\n0.5 1\n1.5 2\n"), "0.5|1.5: 1 / 2");
  EXPECT_EQ(VectorsInFile("a", ", 0.5 1\n1,000 2 3\n"), ",|1,000: 0.5 1 / 2 3");
  for (const char* file :
       {"0.5\t1\n2\t3\n", "0.5 1\n2 3\n", "0,1\n0.5,1\n2,3\n", "x,y\n0.5,1\n2,3\n"})
    EXPECT_EQ(VectorsInFile("a", file), ": 0.5 1 / 2 3") << file;
}

TEST(Vectors, TheEmbeddingProjectorHasItsNamesInASecondFile) {
  const Scratch scratch;
  const std::string path = scratch.Write("vectors.tsv", "0.5\t1\n2\t3\n");
  for (const char* names : {"name\n# y\n", "count\tname\n9\tname\n8\t# y\n"}) {
    scratch.Write("metadata.tsv", names);
    EXPECT_EQ(SpellVectors(ReadVectors(path)), "name|# y: 0.5 1 / 2 3");
  }
  scratch.Write("metadata.tsv", "x\n");
  EXPECT_TRUE(IsRefused(ReadVectors(path), "metadata.tsv: has 1 name"));
}

TEST(Vectors, FaultsAreNamed) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {std::string("1 2\nx \0\0\x80?\0\0\0@\n", 15), "binary word2vec"},
      {"name,d0,d1\nx,1,p\ny,2,q\n", "a:2: \"p\" is not a finite number"},
      {"name;d0\nx;0.5\ny;1,5\n", "a:3: \"1,5\" is not"},
      {"name,d0\nx,1\nw,1,5\ny,2\nz,3\n", "a:3: the row has 3 fields"},
      {"x,\"[1,2]\"\ny,\"[1,2,3]\"\n", "a:2: the row has 3 values"},
      {"{\"name\": \"x\", \"vector\": [1]}\n{\"name\": \"y\"}", "a:2: the object needs"},
      {R"({"name": "x", "vector": [1, null]})", "a:1: \"\" is not a finite number"}};
  for (const auto& [file, message] : cases)
    EXPECT_TRUE(IsRefused(ReadVectors(Input::FromBytes("a", file)), message)) << message;
}

}  // namespace
}  // namespace schurvec
