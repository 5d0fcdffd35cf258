% Objectives, each as a sum of penalties.
%
% Reads    counted(O), rank(O,Priority), penalty(O,Key,Amount) for what no plan can avoid,
%          measure(O,Point,From,Weight): each step that the point lies after From costs Weight,
%          base(O,Point,Other): and From counts from the other point, dueBy(C,Time,Weight),
%          rate(P,Rate), fee(X,Amount), workedBefore(P,Time), bit(Value), toKeep(O,X), was(X,Start), wasWith(X,P),
%          worksOn/2, follower/2, changeTime/3

effort(X,D*G) :- lasts(X,D), timeStep(G).

% Cost: the time worked at each rate, and fixed fees. A batch counts once for its resource.
penalty(cost,(X,N,P,J),Rate*Worked) :- counted(cost), uses(X,N,P,J), works(X,N), not follower(X,P),
                                       rate(P,Rate), effort(X,Worked).
penalty(cost,(changeover(X),P),Rate*Time*G) :- counted(cost), changeTime(X,P,Time), rate(P,Rate), timeStep(G).
penalty(cost,X,Amount) :- counted(cost), fee(X,Amount), fire(X).

% Resources: each one that works counts once.
penalty(resources,P,1) :- counted(resources), worksOn(_,P).
penalty(resources,P,1) :- counted(resources), workedBefore(P,_).

% Balance: a binary number that no workload exceeds.
workload(P,X,Worked)             :- counted(balance), worksOn(X,P), effort(X,Worked), not follower(X,P).
workload(P,changeover(X),Time*G) :- counted(balance), changeTime(X,P,Time), worksOn(X,P), timeStep(G).
workload(P,before,Time)          :- counted(balance), workedBefore(P,Time).
{ penalty(balance,Value,Value) } :- bit(Value), rank(balance,_).
:- rank(balance,_), pool(P,_), #sum { Time,Key : workload(P,Key,Time); -Value : penalty(balance,Value,_) } > 0.

% Late: a case ends by its due date, or counts with its weight.
{ penalty(late,C,Weight) } :- dueBy(C,_,Weight).
lag(finish(C),-Time,origin) :- dueBy(C,Time,Weight), not penalty(late,C,Weight).

% Work in progress: a case's end is measured from a point that no activity of it starts before.
lag(begin(C),0,start(X))       :- base(wip,_,begin(C)), caseOf(X,C), work(X), fire(X).
lag(begin(C),Least,finish(C))  :- base(wip,_,begin(C)), measure(wip,finish(C),Least,_).

% Changes: an activity of the earlier plan is kept if it has the same start and resources.
{ kept(X) } :- was(X,_), fire(X).
lag(origin,Start,start(X))  :- kept(X), was(X,Start).
lag(start(X),-Start,origin) :- kept(X), was(X,Start).
:- kept(X), worksOn(X,P), not wasWith(X,P).
:- kept(X), wasWith(X,P), not worksOn(X,P).
penalty(O,X,1) :- toKeep(O,X), not kept(X).

#minimize { Amount@Priority,O,Key : penalty(O,Key,Amount), rank(O,Priority) }.

% Asks for a plan that is no worse than `most` in one objective.
#program limit(objective,most).
:- #sum { Amount,Key : penalty(objective,Key,Amount) } > most.
:- objective = balance, pool(P,_), #sum { Time,Key : workload(P,Key,Time) } > most.

#program base.
