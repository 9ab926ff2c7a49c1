// The Gazebo half of the stand-in for ros_gz_bridge: Ignition Transport as lines of text.
//
//   pipe [in|out TOPIC TYPE]...   A line is "TOPIC JSON". "out" topics go to standard output, and
//                                 standard input goes to "in" topics until it closes.
//   pipe control SERVICE TEXT     Sends one WorldControl request, given in protobuf's text format.
#include <google/protobuf/text_format.h>
#include <google/protobuf/util/json_util.h>

#include <ignition/msgs.hh>
#include <ignition/transport/Node.hh>
#include <iostream>
#include <map>
#include <mutex>

namespace pb = google::protobuf;
using ignition::transport::Node;

int control(const std::string &service, const std::string &text) {
  ignition::msgs::WorldControl request;
  ignition::msgs::Boolean reply;
  bool handled = false;
  return !(pb::TextFormat::ParseFromString(text, &request) &&
           Node().Request(service, request, 20000, reply, handled) && handled);
}

int main(int argc, char **argv) {
  if (argc == 4 && std::string(argv[1]) == "control") return control(argv[2], argv[3]);

  std::mutex output;
  Node node;
  std::map<std::string, std::pair<std::string, Node::Publisher>> inputs;
  for (int i = 1; i + 2 < argc; i += 3) {
    const std::string topic = argv[i + 1], type = argv[i + 2];
    if (std::string(argv[i]) == "in") {
      inputs[topic] = {type, node.Advertise(topic, type)};
      continue;
    }
    std::function<void(const pb::Message &)> print = [=, &output](const pb::Message &message) {
      // The real bridge would hear nothing either, if its configuration named the wrong type.
      if (message.GetTypeName() != type) return;
      std::string json;
      pb::util::JsonPrintOptions options;
      options.always_print_primitive_fields = true;
      pb::util::MessageToJsonString(message, &json, options);
      std::lock_guard<std::mutex> lock(output);
      std::cout << topic << ' ' << json << std::endl;
    };
    node.Subscribe(topic, print);
  }

  // Tied streams would flush standard output from this thread, outside the lock.
  std::cin.tie(nullptr);
  for (std::string topic, json; std::cin >> topic && std::getline(std::cin, json);) {
    auto &[type, publisher] = inputs.at(topic);
    auto message = ignition::msgs::Factory::New(type);
    if (!message || !pb::util::JsonStringToMessage(json, message.get()).ok()) {
      std::cerr << "not a " << type << ":" << json << std::endl;
      return 1;
    }
    publisher.Publish(*message);
  }
}
