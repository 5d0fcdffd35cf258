% The plan as the paper shows it: alloc(Resource,Activity,Start,End,Process,Instance).
%
% Reads    unit(P,R): pool P is resource R, named(X,A): X carries out activity A, optionName(X,O)

timeOf(A,T) :- after(A,T), not after(A,T+1).

#show.
#show alloc(R,A,Start*G,(Start+D)*G,B,I) :
      uses(X,N,P,1), works(X,N), unit(P,R), named(X,A), task(X,_,B,I), timeOf(start(X),Start), lasts(X,D), timeStep(G).
#show starts(A,Start*G,B,I) : fire(X), named(X,A), task(X,_,B,I), timeOf(start(X),Start), timeStep(G).
#show chosen(O,A,Start*G,B,I) :
      fire(X), optionName(X,O), named(X,A), task(X,_,B,I), timeOf(start(X),Start), timeStep(G).
