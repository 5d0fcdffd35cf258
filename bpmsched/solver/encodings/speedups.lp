% Rules that change no optimum, but shorten the search. The encoding is complete without this file.
%
% Reads    cut(K,Size), cutLoad(S,K,Amount), twin(X,Y), pace/4,
%          excess(X,P,Price): what the work of X costs more in pool P than where it is cheapest,
%          priced(Least,Supply): the least price of all work, and the price of one unit of all pools' time

% The demand that only some pools can serve never exceeds their joint size.
capacity(cut(K),Size) :- cut(K,Size).
load(S,cut(K),0,Amount) :- cutLoad(S,K,Amount), active(S).

% Of two cases that nothing tells apart, the first goes first.
lag(start(X),0,start(Y)) :- twin(X,Y).

% Where durations depend on the choice of resources, the work of each pool must fit before the
% deadline, and the price of all work into the price of the time until then.
toil(X,N,P,D) :- priced(_,_), aggregate(X,max), pace(X,N,P,D).
toil(X,N,P,D) :- priced(_,_), works(X,N), candidate(X,N,P), fixed(X,D).

#program deadline(time).
:- capacity(P,Size), toil(_,_,P,_), #sum { D,X,N,J : uses(X,N,P,J), toil(X,N,P,D) } > Size*time.
:- priced(Least,Supply), timeStep(G), #sum { Price,X,P : excess(X,P,Price), uses(X,0,P,1) } > Supply*time*G-Least.

% So must the batches and the changeovers of a resource.
:- sequenced(P), #sum { D,X : serves(X,P), worksOn(X,P), lasts(X,D);
                        Time,X,changeover : changeTime(X,P,Time), worksOn(X,P) } > time.

#program base.
