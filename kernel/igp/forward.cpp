#include "forward.hpp"

#include <map>

namespace ftroute::routing {
namespace {

// Traffic that splits between repairs can loop in a number of ways that grows exponentially.
constexpr int MOST_REPAIRS = 1'000'000;
// What a detour by labels takes, in the time to look at an arc: once, and for each link.
constexpr int DETOUR_WORK = 300, DETOUR_LINK_WORK = 60;

}  // namespace

class Forwarder::Journey {
  public:
    Journey(Forwarder &forwarder, const Request &request)
        : forwarder_(forwarder), igp_(forwarder.igp), request_(request) {}

    Result run() {
        legs_.push_back({{request_.at, 1, 0}, {{request_.target}}, {}});
        while (!legs_.empty()) {
            Leg leg = std::move(legs_.back());
            legs_.pop_back();
            Segment top = leg.stack.back();
            if (top.arc < 0) {
                follow_tables(leg);
            } else if (dead_link(top, request_.down) < 0) {
                arrive(leg, cross(leg.part, top));
            } else {
                repair(leg, leg.part, {top});
            }
        }
        return std::move(result_);
    }

  private:
    // Some of the traffic, at a node. `cost` is as in a `Move`.
    struct Part {
        int at;
        double share, cost;
    };
    // A repair that is under way, with the depth of the stack at which it was made.
    struct Attempt {
        int at, link, goal;
        size_t depth;
    };
    // Traffic that has yet to follow its top segment. The bottom one is the target.
    struct Leg {
        Part part;
        std::vector<Segment> stack;
        std::vector<Attempt> attempts;
    };

    Part cross(Part part, int arc) {
        result_.moves.push_back({NONE, arc, part.share, 0});
        igp_.work++;
        return {igp_.tail(arc ^ 1), part.share, part.cost + part.share * igp_.cost(arc)};
    }

    Part cross(Part part, const Step &step) {
        part = cross(part, step.arc);
        return step.onward < 0 ? part : cross(part, step.onward);
    }

    void hand_over(Part part) { result_.moves.push_back({part.at, NONE, part.share, part.cost}); }
    void drop(Part part) { result_.moves.push_back({DROPPED, NONE, part.share, 0}); }

    void arrive(const Leg &leg, Part part) {
        if (leg.stack.size() == 1) return hand_over(part);
        Leg &next = legs_.emplace_back(Leg{part, leg.stack, leg.attempts});
        next.stack.pop_back();
        erase_if(next.attempts, [&](Attempt &each) { return each.depth > next.stack.size(); });
    }

    void follow_tables(const Leg &leg) {
        std::shared_ptr<Routes> routes = igp_.routes(leg.stack.back().head);
        // Farthest first, so that all the parts that pass through a node go on from it together.
        std::map<std::pair<int, int>, Part, std::greater<>> waiting;
        auto wait = [&](Part part) {
            std::pair key(igp_.route(*routes, part.at).rank, part.at);
            Part &all = waiting.try_emplace(key, Part{part.at, 0, 0}).first->second;
            all.share += part.share;
            all.cost += part.cost;
        };
        wait(leg.part);
        Steps live, dead;
        while (!waiting.empty()) {
            Part part = waiting.extract(waiting.begin()).mapped();
            bool is_safe = request_.is_at_risk && !(*request_.is_at_risk)[part.at];
            if (part.at == routes->target || (is_safe && leg.stack.size() == 1)) {
                arrive(leg, part);
                continue;
            }
            live.clear();
            dead.clear();
            for (const Step *hop = igp_.hops(*routes, part.at); hop->arc >= 0; hop++)
                (dead_link(*hop, request_.down) < 0 ? live : dead).push_back(*hop);
            if (!live.empty()) {
                Part each{part.at, part.share / live.size(), part.cost / live.size()};
                for (const Step &step : live) wait(cross(each, step));
            } else if (dead.empty()) {
                drop(part);
            } else if (forwarder_.repair_ != LABELS) {
                repair(leg, part, dead);
            } else if (std::optional<Part> nearer = take_detour(*routes, part)) {
                wait(*nearer);
            }
        }
    }

    void repair(const Leg &leg, Part part, const Steps &dead) {
        if (++repairs_ > MOST_REPAIRS)
            throw OverLimit("the repairs for these failures lead to each other in too many ways");
        Attempt attempt{part.at, dead_link(dead[0], request_.down), leg.stack.back().head,
                        leg.stack.size()};
        bool loops = any_of(leg.attempts, [&](const Attempt &each) {
            return each.at == attempt.at && each.link == attempt.link && each.goal == attempt.goal;
        });
        if (loops) return drop(part);
        std::optional<Backup> backup =
            forwarder_.backup(part.at, attempt.goal, dead, request_.down);
        if (!backup) return drop(part);

        Leg &next = legs_.emplace_back(Leg{cross(part, backup->step), leg.stack, leg.attempts});
        next.attempts.push_back(attempt);
        next.stack.back() = {attempt.goal};
        next.stack.insert(next.stack.end(), backup->segments.rbegin(), backup->segments.rend());
    }

    std::optional<Part> take_detour(const Routes &routes, Part part) {
        int rank = igp_.route(routes, part.at).rank;
        Detour detour = request_.labels(part.at, routes.target, request_.failed);
        igp_.work += DETOUR_WORK + DETOUR_LINK_WORK * detour.links.size();
        result_.needs.insert(result_.needs.end(), detour.needs.begin(), detour.needs.end());
        for (int link : detour.links) {
            require(0 <= link && link < igp_.links(), "a detour's link is not a link");
            part = cross(part, 2 * link + (igp_.tail(2 * link) != part.at));
        }
        if (detour.is_lost) {
            drop(part);
            return std::nullopt;
        }
        require(igp_.route(routes, part.at).rank < rank, "a detour ends no nearer than it began");
        return part;
    }

    Forwarder &forwarder_;
    Igp &igp_;
    const Request &request_;
    std::vector<Leg> legs_;
    Result result_;
    int repairs_ = 0;
};

Forwarder::Result Forwarder::follow(const Request &request) {
    igp.checked(request.at);
    return Journey(*this, request).run();
}

std::optional<Backup> Forwarder::backup(int at, int target, const Steps &dead, const Down &down) {
    std::shared_ptr<Routes> kept = igp.routes(target);
    Routes &routes = *kept;
    if (repair_ == LFA) {
        for (const Step &step : repairs_.alternates(routes, at))
            if (dead_link(step, down) < 0) return Backup{step, {}};
        return std::nullopt;
    }
    // Each next hop has a backup of its own, which knows of no other failure.
    for (const Step &hop : dead) {
        int link = dead_link(hop, down);
        std::optional<Backup> backup;
        if (repair_ == TI_LFA_NODE) backup = repairs_.round(routes, at, link, hop.head);
        if (!backup) backup = repairs_.round(routes, at, link, NONE);
        if (backup && dead_link(backup->step, down) < 0) return backup;
    }
    return std::nullopt;
}

}  // namespace ftroute::routing
